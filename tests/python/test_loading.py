import itertools
import tempfile
from pathlib import Path
from typing import Any

import networkx
import pandas
import pytest
from conftest import HOMES, street_tables

import kith


def near_group(directory: Path, user: Any = "ann") -> set[str]:
    return set(kith.Database(directory).query(user, k=4, max_distance=1000, min_influence=0.5))


def test_paths_lists_of_paths_and_a_folder(tmp_path: Path, db: Path) -> None:
    tables = street_tables()
    for name, frame in tables.items():
        frame.to_csv(tmp_path / f"{name.removeprefix('road_')}.csv", index=False)
    parts = [tmp_path / "a.csv.gz", tmp_path / "b=c.csv"]
    tables["friends"][:7].to_csv(parts[0], sep=";", decimal=",")
    tables["friends"][7:].to_csv(parts[1])
    report = kith.load(db, friends=parts, checkins=str(tmp_path / "checkins.csv"), folder=tmp_path)
    assert report["database"]["friendships"] == 10
    assert "friendships" in str(report)
    assert near_group(db) == {"ann", "bo", "cy", "di"}


@pytest.mark.parametrize("ids", [
    ["007", "7", "7.0", "NA", "nan"],
    ["Zoë", 'say "hi"', "a,b", "#tag", "=1+1"],
    [2**63 - 1, 2**63 - 2, 2**53 + 1, 0, -5],
    [2**64 - 1, 2**64 - 2, 1, 2, 3],
    [10**30, 10**30 + 1, "x", 2, 3],
])
def test_ids_are_kept_exactly(db: Path, ids: list[Any]) -> None:
    kith.load(db, ids="text", **street_tables(ids))
    assert sorted(kith.Database(db).users()) == sorted(map(str, ids))
    assert near_group(db, ids[0]) == set(map(str, ids[:4]))


@pytest.mark.parametrize("dtype", ["float64", "float32", "Int64", "Float64", "string", "category"])
def test_an_id_is_the_same_in_any_type_of_column(db: Path, dtype: str) -> None:
    tables = street_tables([1, 2, 3, 4, 5])
    tables["checkins"] = tables["checkins"].astype({"user": dtype})
    kith.load(db, **tables)
    assert near_group(db, 1.0) == {"1", "2", "3", "4"}


@pytest.mark.parametrize("dtype, first", [("float64", 2**53), ("float32", 2**24),
                                          ("Float32", 2**24)])
def test_floats_that_have_lost_digits_are_refused(db: Path, dtype: str, first: int) -> None:
    tables = street_tables([first + 1, 2, 3, 4, 5])
    tables["checkins"] = tables["checkins"].astype({"user": dtype})
    with pytest.raises(kith.BadInputError, match="^checkins-in-memory:1: .*lost digits"):
        kith.load(db, **tables)


def test_gaps_are_empty_cells_and_bad_rows_warn(db: Path) -> None:
    tables = street_tables()
    tables["friends"].loc[0, "music"] = float("nan")
    tables["checkins"].loc[5] = [None, 10, 0]
    with pytest.warns(kith.KithWarning, match="skipped 1 of 6 rows, such as checkins-in-memory:6"):
        kith.load(db, max_bad_rows=1, **tables)
    database = kith.Database(db)
    assert sorted(database.users()) == list(HOMES)
    assert database.friends("ann")[0].influence_out == {"food": 0.75, "music": 0}


def test_lists_of_keywords_indexes_times_and_other_names(db: Path) -> None:
    tables = street_tables()
    tables["keywords"] = pandas.DataFrame({"user": ["ann", "bo"], "tags": [["a;b", "c, d"], []]})
    tables["road_nodes"] = tables["road_nodes"].set_index("id")
    tables["checkins"] = tables["checkins"].rename(columns={"user": "who"}).assign(
        time=pandas.Timestamp("2024-02-01 10:00", tz="UTC"))
    kith.load(db, column={"checkins.user": "who"}, topics=["music"], delimiter=";",
              index_weights=(2, 1, 1), page_size="8K", **tables)
    database = kith.Database(db)
    assert (sorted(database.keywords("ann")), database.keywords("bo")) == (["a;b", "c, d"], [])
    assert (database.info()["topics"], database.info()["page_size"]) == (["music"], 8192)
    assert database.distance("ann", "di") == pytest.approx(600)


def street_graph() -> networkx.Graph:
    roads = networkx.MultiDiGraph([(*ends, {"length": 6000.0, "name": "High Street"})
                                   for ends in ((1, 2), (2, 1))])
    networkx.set_node_attributes(roads, {1: {"x": 0, "y": 0}, 2: {"x": 5000, "y": 0}})
    return roads


def test_a_graph_fills_every_table(db: Path) -> None:
    graph = networkx.Graph()
    graph.add_edges_from(itertools.combinations(HOMES, 2), food=0.75)
    for user, x in HOMES.items():
        graph.add_node(user, pos=(x, 0), keywords={"ramen"})
    graph.add_node("bo", checkins=[{"x": 200, "y": 0, "count": 3}, {"x": 600, "y": 0}], age=41)
    kith.load(db, friends=graph, roads=street_graph())
    database = kith.Database(db)
    assert database.distance("ann", "bo") == pytest.approx((3 * 100 + 500) / 4 * 6000 / 5000)
    assert database.metadata("bo") == {"age": "41"}
    assert database.query("ann", keywords="ramen", min_influence=0.75).members == list(HOMES)


def test_a_directed_graph_keeps_its_directions(db: Path) -> None:
    graph = networkx.DiGraph([("ann", "bo", {"food": 0.5})])
    kith.load(db, friends=graph, checkins=street_tables()["checkins"], roads=street_graph())
    assert kith.Database(db).friends("ann") == [kith.Friend("bo", 2, {"food": 0.5}, {"food": 0})]


def test_a_node_that_is_no_user_warns(db: Path) -> None:
    graph = networkx.Graph([("ann", "bo")])
    graph.add_nodes_from(["cy", "loner"])
    with pytest.warns(kith.KithWarning, match="left out 1 of the graph's nodes, such as 'loner'"):
        kith.load(db, **street_tables() | {"friends": graph})


def test_nodes_that_would_merge_are_refused(db: Path) -> None:
    with pytest.raises(kith.BadInputError, match="1 and '1' would be one"):
        kith.load(db, **street_tables() | {"friends": networkx.Graph([(1, 2), ("1", 3)])})


@pytest.mark.parametrize("change, error, message", [
    ({"snap_limt": 5}, kith.InvalidArgumentError, "did you mean .snap_limit"),
    ({"memory": "lots"}, ValueError, "memory: .*lots"),
    ({"symmetric": "no"}, ValueError, "takes no value"),
    ({"friends": None}, kith.InvalidArgumentError, "friends is required"),
    ({"roads": "no-such-file.csv"}, FileNotFoundError, "no-such-file"),
    ({"roads": "roads.csv\0"}, ValueError, "NUL"),
    ({"keywords": [("ann", "ramen")]}, ValueError, "keywords must be a path, a frame"),
    ({"checkins": pandas.DataFrame({"user": ["ann"]})}, kith.BadInputError, "checkins-in-memory"),
])
def test_a_failed_load_says_why_and_leaves_nothing(
        tmp_path: Path, monkeypatch: pytest.MonkeyPatch, change: dict[str, Any],
        error: type[Exception], message: str) -> None:
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(error, match=message):
        kith.load(tmp_path / "db", **street_tables() | change)
    assert not list(tmp_path.iterdir())


def test_overwrite_dry_run_and_export(tmp_path: Path, db: Path) -> None:
    assert not kith.load(db, dry_run=True, **street_tables())["built"]
    kith.load(db, **street_tables())
    old = kith.Database(db)
    with pytest.raises(FileExistsError):
        kith.load(db, **street_tables())
    kith.load(db, overwrite=True, **street_tables([1, 2, 3, 4, 5]))
    assert not old.is_current() and "ann" in old and "ann" not in kith.Database(db)

    assert "--folder" in old.export(tmp_path / "out")
    kith.load(db, folder=tmp_path / "out", overwrite=True)
    assert near_group(db) == {"ann", "bo", "cy", "di"}


def test_progress_is_heard_and_may_end_the_load(tmp_path: Path, db: Path) -> None:
    shares: list[float] = []
    kith.load(db, progress=lambda stage, done: shares.append(done), **street_tables())
    assert shares and all(0 <= share <= 1 for share in shares)
    with pytest.raises(ZeroDivisionError):
        kith.load(tmp_path / "other", progress=lambda stage, done: 1 / 0, **street_tables())
    assert not (tmp_path / "other").exists()
