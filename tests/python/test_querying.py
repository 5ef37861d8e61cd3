import html.parser
import inspect
import json
import math
import os
import pickle
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import networkx
import numpy
import pandas
import pytest
from conftest import HOMES

import kith

NEAR = ["ann", "bo", "cy", "di"]


@pytest.mark.parametrize("fields, members", [
    ({}, list(HOMES)),
    ({"max_distance": "1km"}, NEAR),
    ({"max_distance": numpy.float32(300), "k": numpy.int64(3)}, ["ann", "bo", "cy"]),
    ({"max_hops": None, "without": "bo"}, ["ann", "cy", "di", "ed"]),
    ({"d": 2, "method": "index", "disable": ["user-hops", "node-hops"]}, list(HOMES)),
    ({"with_": iter(["ed"]), "max_distance": 1000}, []),
    ({"keywords": {"RAMEN"}, "topics": "food", "min_influence": 0.7}, list(HOMES)),
    ({"topics": {"food": 0.5, "music": 0.5}, "min_influence": 0.7}, []),
    ({"k": 6}, []),
    ({"reveal": False, "blur": False, "meet": None, "explain": 1}, list(HOMES)),
    ({"max_distance": math.inf, "max_hops": numpy.inf, "timeout": math.inf}, list(HOMES)),
])
def test_each_field_counts(street: kith.Database, fields: dict[str, Any],
                           members: list[str]) -> None:
    answer = street.query("ann", **fields)
    assert (answer.members, answer.upper_bound, answer.proven) == (members, len(members), True)
    assert bool(answer) == (answer.reason is None) == ("ann" in answer)


@pytest.mark.parametrize("fields, error, message", [
    ({"user": "zed"}, kith.UnknownUserError, "zed"),
    ({"topics": "fod"}, kith.UnknownTopicError, "food"),
    ({"k": 1}, kith.InvalidArgumentError, "k: "),
    ({"max_distanse": 5}, ValueError, "did you mean .max_distance"),
    ({"max_distance": math.nan}, ValueError, "^max_distance: "),
    ({"min_influence": math.inf}, ValueError, "^min_influence: "),
    ({"blur": math.inf}, ValueError, "^blur: "),
    ({"format": "csv"}, ValueError, "format"),
    ({"method": "fast"}, ValueError, "fast"),
])
def test_errors_are_exceptions(street: kith.Database, fields: dict[str, Any],
                               error: type[Exception], message: str) -> None:
    fields.setdefault("user", "ann")
    with pytest.raises(error, match=message) as raised:
        street.query(**fields)
    copy = pickle.loads(pickle.dumps(raised.value))
    assert isinstance(copy, kith.Error) and isinstance(copy, error)


def test_a_message_names_an_option_as_python_spells_it(street: kith.Database) -> None:
    with pytest.raises(kith.InvalidArgumentError, match='cost="time"') as raised:
        street.query("ann", max_distance="5min")
    assert "--" not in str(raised.value) and "`" not in str(raised.value)
    with pytest.raises(kith.InvalidArgumentError) as raised:
        street.query("ann", k=1)
    assert raised.value.option == pickle.loads(pickle.dumps(raised.value)).option == "k"


def test_the_help_lists_every_option() -> None:
    assert {"from_", "friends_only", "threads"} <= inspect.signature(
        kith.Database.query).parameters.keys()
    assert "friends_only" not in inspect.signature(kith.Database.groups).parameters
    assert "snap_limit: Check-ins further" in str(kith.load.__doc__)


def test_a_timeout_asks_for_no_details(street: kith.Database) -> None:
    answer = street.query("ann", timeout=60)
    assert "details" not in answer.to_dict()
    assert answer.matrix("distance").equals(street.query("ann", details=True).matrix("distance"))


def test_every_kind_of_error_has_a_class() -> None:
    source = (Path(__file__).parents[2] / "storage/src/base/error.cpp").read_text()
    codes = set(re.findall(r'"(\w+)"', source.split("kCodes")[1]))
    assert {kind.code for kind in kith.Error.__subclasses__()} == codes


def test_an_unknown_keyword_warns(street: kith.Database) -> None:
    with pytest.warns(kith.KithWarning, match="sushi"):
        assert not street.query("ann", keywords="sushi")
    with pytest.warns(kith.KithWarning, match="sushi") as heard:
        assert not any(street.query_all(keywords="sushi"))
    assert len(heard) == 1


def test_opening_and_closing(street: kith.Database, tmp_path: Path) -> None:
    with pytest.raises(kith.NotFoundError):
        kith.Database(tmp_path / "none-\udcff")
    with kith.Database(street.directory, pool_size="64K", pool_policy="lru") as database:
        answer = database.query("ann", cold=True)
    assert answer.stats["page_reads"] > 0 and len(answer.to_frame()) == 5
    with pytest.raises(ValueError, match="closed"):
        database.users()


def test_check_finds_damage(street: kith.Database, db: Path) -> None:
    street.check()
    shutil.copytree(street.directory, db)
    database = kith.Database(db)
    pages = max((path for path in db.rglob("*") if path.is_file()), key=os.path.getsize)
    pages.write_bytes(pages.read_bytes()[:-8] + b"damaged!")
    with pytest.raises(kith.CorruptError, match="page"):
        database.check()


def test_point_reads(street: kith.Database) -> None:
    assert len(street) == 6 and street.users(1, 2) == street.users()[1:3]
    assert street.keywords("ann") == ["ramen"]
    assert street.metadata("bo") == {"name": 'Bo "B"'}
    assert street.checkins("cy") == [kith.Checkin(400, 0, 1)]
    assert [(one.id, one.truss) for one in street.friends("ed")] == [(user, 5) for user in NEAR]
    assert street.distance("ann", "stranger") == math.inf


def test_batches_keep_their_order_and_their_errors(street: kith.Database) -> None:
    queries: list[Any] = ["ed", {"user": "ann", "k": 1}, "zed", {"user": "bo", "d": 2}] * 50
    answers = street.query_batch(queries, return_errors=True, max_distance=1000, max_hops=3)
    assert [answer.code if isinstance(answer, kith.Error) else len(answer) for answer in answers
            ] == [0, "invalid_argument", "unknown_user", 4] * 50
    frame = kith.to_frame(answers)
    assert frame["size"][3] == 4 and "zed" in frame["error"][2]
    with pytest.raises(kith.InvalidArgumentError):
        street.query_batch(queries)


def test_a_frame_of_queries(street: kith.Database) -> None:
    queries = pandas.DataFrame([{"user": "ann", "k": 5}, {"user": "bo", "max_distance": "1km"},
                                {"user": "cy", "without": ["ann", "bo"]}])
    assert [len(answer) for answer in street.query_batch(queries)] == [5, 4, 3]


def test_all_users(street: kith.Database) -> None:
    answers = street.query_all(without=iter(["di"]), max_distance=1000)
    assert [(answer.user, len(answer)) for answer in answers] == [
        (user, 3 if user in NEAR else 0) for user in street.users() if user != "di"]


def test_threads_share_a_database(street: kith.Database) -> None:
    with ThreadPoolExecutor(4) as pool:
        groups = pool.map(lambda user: sorted(street.query(user, max_distance=600)), NEAR * 50)
    assert list(groups) == [NEAR] * 200


def test_frames_and_graphs(street: kith.Database) -> None:
    answer = street.query("ann", keywords="ramen", max_distance=1000)
    frame = answer.to_frame()
    assert json.loads(answer.format("json")) == answer.to_dict()
    assert list(frame.index) == NEAR and list(frame["ties"]) == [3] * 4
    assert frame.loc["bo"].to_dict() == {"ties": 3, "keywords": ["ramen"]}
    assert answer.to_frame(metadata=True).loc["bo", "name"] == 'Bo "B"'
    assert answer.matrix("distance").loc["bo", "di"] == pytest.approx(450)
    graph = answer.to_networkx()
    assert networkx.utils.edges_equal(graph.edges, networkx.complete_graph(NEAR).edges)
    assert graph.edges["ann", "cy"]["distance"] == pytest.approx(300)
    assert set(networkx.parse_graphml(answer.format("graphml"))) == set(NEAR)
    assert json.loads(answer.format("geojson"))["type"] == "FeatureCollection"

    empty = street.query("stranger")
    assert empty.to_frame().empty and empty.matrix("hops").empty and not empty.to_networkx()


def test_a_copy_has_what_was_asked_for(street: kith.Database) -> None:
    detailed = pickle.loads(pickle.dumps(street.query("ann", details=True)))
    assert detailed.to_networkx().number_of_edges() == 10
    plain = pickle.loads(pickle.dumps(street.query("ann")))
    assert plain.members == list(HOMES)
    with pytest.raises(kith.InvalidArgumentError, match="details=True"):
        plain.to_frame()


def test_the_picture_stays_inside_its_sandbox(street: kith.Database) -> None:
    tags: list[tuple[str, dict[str, str | None]]] = []

    class Parser(html.parser.HTMLParser):
        def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
            tags.append((tag, dict(attrs)))

    answer = street.query("ann", metadata=True)
    Parser().feed(answer._repr_html_() or "")
    (tag, attributes), = tags
    assert (tag, attributes["sandbox"]) == ("iframe", "allow-scripts")
    assert attributes["srcdoc"] == answer.format("html")


def test_guidance(street: kith.Database) -> None:
    suggested = street.suggest("ann", size=3)["queries"]
    assert suggested and all(len(street.query(**one["query"])) >= 3 for one in suggested)
    assert street.suggest()["users"] > 0
    assert "gives 5 members" in str(street.query("ann", k=6).smallest_changes())
    assert street.query("ann", max_distance=1000).why_not("ed")["verdict"] == "excluded"
    groups = street.groups(near=(200, 0), within=250, k=3)["groups"]
    assert [group["members"] for group in groups] == [["ann", "bo", "cy"]]


def test_near_is_latitude_then_longitude(db: Path) -> None:
    people = networkx.complete_graph(3)
    networkx.set_node_attributes(people, {user: {"lat": 10, "lon": 50.001} for user in people})
    roads = networkx.Graph([(1, 2)])
    networkx.set_node_attributes(roads, {1: {"lat": 10, "lon": 50}, 2: {"lat": 10, "lon": 50.1}})
    kith.load(db, friends=people, roads=roads)
    database = kith.Database(db)
    assert len(database.groups(near=(10, 50), within="200m")["groups"]) == 1
    assert not database.groups(near=(10, 50.1), within="200m")["groups"]
