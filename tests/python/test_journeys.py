"""Travel times, one-way roads and straight lines from Python."""
from pathlib import Path

import networkx
import pandas
import pytest

import kith

PEOPLE = {"friends": networkx.Graph([("ann", "bo")]),
          "checkins": pandas.DataFrame({"user": ["ann", "bo"], "x": [0, 300], "y": [0, 400]})}


def test_a_directed_graph_gives_directions_and_times(tmp_path: Path) -> None:
    roads = networkx.MultiDiGraph()
    roads.add_nodes_from([(1, {"x": 0, "y": 0}), (2, {"x": 300, "y": 400})])
    roads.add_edges_from([(1, 2, {"travel_time": 60}), (2, 1, {"travel_time": 180})])
    kith.load(tmp_path / "db", **PEOPLE, roads=roads, one_way=True, cost="time")
    database = kith.Database(tmp_path / "db")
    assert database.distance("ann", "bo") == 120
    assert database.query("ann", k=2, max_distance="2min").members == ["ann", "bo"]
    assert not database.query("ann", k=2, max_distance="119s").members
    with pytest.raises(kith.InvalidArgumentError, match="is a length"):
        database.query("ann", max_distance="2km")
    with pytest.raises(kith.InvalidArgumentError, match="is a length"):
        database.groups(near=(0, 0), within="2km")


def test_no_roads_give_straight_lines(tmp_path: Path) -> None:
    kith.load(tmp_path / "db", **PEOPLE)
    assert kith.Database(tmp_path / "db").distance("ann", "bo") == 500
