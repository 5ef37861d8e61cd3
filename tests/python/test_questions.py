"""The narrower questions, and groups as frames and files."""
import datetime
import json
import pickle
from pathlib import Path

import pandas
import pytest
from conftest import HOMES, street_tables

import kith


@pytest.fixture
def evenings(db: Path) -> kith.Database:
    """Everyone is at home on a Monday, and all but di at the bar on a Friday night."""
    tables = street_tables()
    homes = tables["checkins"].assign(time=pandas.Timestamp("2024-03-04 09:00"), venue="")
    bar = pandas.DataFrame({"user": [user for user in HOMES if user != "di"], "x": 1000, "y": 0,
                            "time": pandas.Timestamp("2024-03-02 01:00"), "venue": "bar"})
    users = pandas.DataFrame({"user": ["ann"], "name": ["Ann"], "size": ["M"]})
    kith.load(db, users=users, **tables | {"checkins": pandas.concat([homes, bar])})
    return kith.Database(db)


def test_a_query_takes_every_limit(evenings: kith.Database) -> None:
    answer = evenings.query("bo", days="fri", hours=(18, 2), from_=datetime.date(2024, 3, 1),
                            until=pandas.Timestamp("2024-04-01"), near=(1000, 0), within=10,
                            min_visits=1, cover="ramen", friends_only=True, max_size=4, meet=2)
    assert answer.members == ["bo", "ann", "cy", "ed"] and answer.tightest
    assert answer.meet and [place["venue"] for place in answer.meet] == ["bar"]
    assert answer.first_contact == "bo"
    [hidden, blurred] = (json.loads(answer.format("geojson", **shown))["features"][0]["geometry"]
                         for shown in ({}, {"reveal": "places", "blur": 300}))
    assert hidden is None and blurred["coordinates"] == [1050, 150]
    assert evenings.visits("ann", days=["fri"], hours=[18, 2]) == [
        kith.Visit(1000, 0, 1, datetime.datetime(2024, 3, 2, 1), "bar", "", "")]


def test_an_aware_bound_is_an_instant_and_a_naive_one_a_clock(db: Path) -> None:
    tables = street_tables()
    evening = pandas.Timestamp("2024-03-01 19:30", tz="America/New_York")
    kith.load(db, **tables | {"checkins": tables["checkins"].assign(time=evening)})
    eight = datetime.datetime(2024, 3, 1, 20)
    assert len(kith.Database(db).visits("ann", until=eight)) == 1
    assert kith.Database(db).visits("ann", until=eight.replace(tzinfo=datetime.timezone.utc)) == []


def test_groups_make_a_frame(evenings: kith.Database) -> None:
    groups = evenings.groups(near=(1000, 0), within=10, min_visits=1, k=2, max_size=2, meet=1)
    frame = kith.to_frame(groups, metadata=True)
    assert "name" not in kith.to_frame(groups)
    assert list(frame["group"]) == [1, 1, 2, 2] and list(frame["near_visits"]) == [1] * 4
    assert frame["first_contact"].sum() == 2
    assert frame.set_index("member").loc["ann", ["name", "size", "size_"]].tolist() == [
        "Ann", 2, "M"]
    assert groups.format("csv").count("\n") == 5 and "<iframe" in str(groups._repr_html_())
    assert list(pickle.loads(pickle.dumps(groups)).to_frame()["member"]) == list(frame["member"])
    assert kith.to_frame(evenings.groups(k=9)).empty


def test_groups_are_a_sequence(evenings: kith.Database) -> None:
    groups = evenings.groups(k=2, max_size=2)
    assert len(groups) == 2 and list(groups) == groups["groups"] == [groups[0], groups[-1]]
    assert "eligible" in groups and groups.get("stopped_by") is None
    assert groups.to_dict() == json.loads(groups.format("json"))
    assert not evenings.groups(k=9)
