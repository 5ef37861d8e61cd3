"""An answer as CSV, GeoJSON and GraphML, read back by other libraries."""

import csv
import io
import json
import re
import unicodedata
from pathlib import Path
from typing import Any

import networkx
import pytest
from command import HOSTILE, lines, objects, run, write_network


def drawn(database: Path, user: str, form: str, *flags: object) -> str:
    return run("query", database, "--user", user, "--format", form, "--metadata", "--reveal",
               "places", *flags).stdout


def features(text: str, kind: str) -> list[Any]:
    collection = json.loads(text)
    assert collection["type"] == "FeatureCollection"
    return [feature for feature in collection["features"] if feature["properties"]["kind"] == kind]


def test_csv_has_a_row_for_each_member_of_a_batch(street: Path) -> None:
    batch = lines([{"user": "loner"}, {"user": "nobody"}, {"id": "a,b", "user": "bo"},
                   {"user": "ann", "max_distance": 200}])
    done = run("query", street, "--batch", "-", "--format", "csv", "--metadata", "--reveal",
               "places", stdin=batch, status=1)
    assert "nobody" in done.stderr
    rows = list(csv.DictReader(io.StringIO(done.stdout)))
    assert [row["member"] for row in rows] == ["bo", "007", "ann", "cy", "ann", "bo", "cy"]
    assert float(rows[0].pop("farthest")) == pytest.approx(200)
    assert rows[0] == {
        "id": "a,b", "user": "bo", "proven": "true", "member": "bo", "ties": "3", "most_hops": "1",
        "least_influence": "0.5", "keywords": "", "x": "100", "y": "0", "name": "BO",
        "ties_": "silk"}


def test_graphml_is_the_graph_of_ties(town: Path) -> None:
    [answer] = objects("query", town / "db", "--user", "ann", "--details")
    graph = networkx.parse_graphml(drawn(town / "db", "ann", "graphml"))
    assert list(graph) == answer["members"]
    assert set(map(frozenset, graph.edges)) == set(map(frozenset, answer["details"]["ties"]))
    assert all(graph.nodes[member]["ties"] == degree for member, degree in graph.degree)
    for a, b, distance in graph.edges(data="distance"):
        i, j = answer["members"].index(a), answer["members"].index(b)
        assert distance == pytest.approx(answer["details"]["distance"][i][j])


def test_geojson_has_longitude_first_and_every_checkin(town: Path) -> None:
    text = drawn(town / "db", "ann", "geojson")
    members = [feature["properties"]["member"] for feature in features(text, "member")]
    assert members == json.loads(text)["answer"]["members"]
    with open(town / "checkins.csv") as file:
        visits = [(float(row["lon"]), float(row["lat"]))
                  for row in csv.DictReader(file) if row["user"] == "ann"]
    own = [f for f in features(text, "checkin") if f["properties"]["member"] == "ann"]
    assert sum(feature["properties"]["count"] for feature in own) == len(visits)
    for feature in own:
        assert any(feature["geometry"]["coordinates"] == pytest.approx(v, abs=1e-6) for v in visits)


def test_geojson_cuts_ties_at_the_180th_meridian(tmp_path: Path) -> None:
    points = [(179.99, -16.0), (179.995, -16.0), (-179.995, -16.02)]
    database = write_network(tmp_path, ["a", "b", "c"], "kava", "lon,lat", points)
    ties = {tie["properties"]["a"] + tie["properties"]["b"]: tie["geometry"]
            for tie in features(drawn(database, "a", "geojson"), "tie")}
    assert (ties["ab"]["type"], ties["bc"]["type"]) == ("LineString", "MultiLineString")
    west, east = ties["bc"]["coordinates"]
    assert west[1] + east[0] == pytest.approx([180, -16.01, -180, -16.01])


def test_an_empty_answer_is_a_whole_document(street: Path) -> None:
    assert json.loads(drawn(street, "loner", "geojson"))["features"] == []
    assert len(networkx.parse_graphml(drawn(street, "loner", "graphml"))) == 0
    assert len(drawn(street, "loner", "csv").splitlines()) == 1


@pytest.mark.parametrize("form", ["html", "geojson", "graphml"])
def test_a_picture_is_of_one_answer(street: Path, form: str) -> None:
    batch = ("query", street, "--batch", "-", "--format", form)
    assert "007" in run(*batch, stdin=lines([{"user": "ann"}])).stdout
    assert "single answer" in run(*batch, stdin=lines([{"user": "ann"}] * 2), status=2).stderr


@pytest.mark.parametrize("form", ["text", "json", "csv", "html", "geojson", "graphml"])
def test_no_format_holds_a_control_character(hostile: Path, form: str) -> None:
    text = drawn(hostile, HOSTILE[5], form, "--details", "--keywords", HOSTILE[0])
    assert {c for c in text if unicodedata.category(c) in ("Cc", "Cf")} == {"\n"}
    assert "red" in text


def test_hostile_text_stays_text(hostile: Path) -> None:
    query = (HOSTILE[0], "--keywords", HOSTILE[0])
    [answer] = objects("query", hostile, "--user", *query, "--details")
    assert sorted(answer["members"]) == sorted(HOSTILE)
    assert answer["details"]["keywords"] == [[HOSTILE[0]]] * len(HOSTILE)

    members = features(drawn(hostile, query[0], "geojson", *query[1:]), "member")
    assert [feature["properties"]["member"] for feature in members] == answer["members"]

    graph = networkx.parse_graphml(drawn(hostile, query[0], "graphml", *query[1:]))
    labels = {label for _, label in graph.nodes(data="label")}
    assert labels == set(HOSTILE) - {HOSTILE[5]} | {"\\x1b[31mred\\x07"}
    assert all(re.fullmatch(r"[\w.:-]+", node) for node in graph)
    assert graph.nodes["_x003D_1_x002B_1"]["keywords"] == HOSTILE[0]

    rows = list(csv.reader(io.StringIO(drawn(hostile, "=1+1", "csv"))))
    assert not any(cell.startswith(("=", "@", "+", "-")) for row in rows for cell in row)
    assert {"'=1+1", "'@sum(1)", HOSTILE[1], HOSTILE[4]} < {row[3] for row in rows}
