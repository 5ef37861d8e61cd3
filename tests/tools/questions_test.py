"""The narrower questions on the command line, and groups in every format."""

import csv
import io
import itertools
import json
import math
import os
import pty
import re
import subprocess
from pathlib import Path
from typing import Any

import networkx
import pytest
from command import PATIENCE, lines, objects, run, words, write_network

PLACE = ("--near", "40.73,-73.99", "--within", "300m")
FRIDAY_NIGHT = ("--days", "fri", "--hours", "18-2")
REGULARS = (*PLACE, "--min-visits", 2, *FRIDAY_NIGHT)


def test_flags_and_fields_ask_the_same(bar: Path) -> None:
    [by_flags] = objects("query", bar, "--user", "ann", *REGULARS, "--meet", 1, "--details")
    fields = {"user": "ann", "near": [40.73, -73.99], "within": "300m", "min_visits": 2,
              "days": ["fri"], "hours": [18, 2]}
    [by_fields] = objects("query", bar, "--batch", "-", "--meet", 1, stdin=lines([fields]))
    assert by_flags["members"] == by_fields["members"] == ["ann", "bo", "cy"]
    assert by_flags["details"]["near_visits"] == [2, 2, 2] and by_flags["first_contact"] == "bo"
    assert by_fields["meet"] == [{"venue": "joe", "name": "Joe's <b>", "category": "Food>Bar",
                                  "point": [40.73, -73.99], "farthest": 0, "visitors": 3}]
    [by_day] = objects("query", bar, "--user", "ann", *PLACE, "--days", "sun-tue")
    assert by_day["reason_code"] == "user_near"


def test_advice_is_flags_that_work(bar: Path) -> None:
    advice = run("query", bar, "--user", "ann", *PLACE, "--suggest", "--why-not", "bo").stdout
    assert re.search(r"--min-visits 1 +gives 4 members", advice)
    assert re.search(r"bo is \d+ m from the place on average; the limit is 300 m", advice)
    within = re.findall(r"^  --within (\S+)", advice, re.M)[0]
    assert objects("query", bar, "--user", "ann", *PLACE[:3], within)[0]["members"]


def test_a_stopped_search_does_not_say_that_there_is_nothing(bar: Path) -> None:
    groups = run("groups", bar, "--timeout", 1e-9).stdout
    assert groups.startswith("The search was stopped (timeout) before it found a group")
    advice = run("query", bar, "--user", "ann", *PLACE, "--suggest", "--timeout", 1e-9).stdout
    assert "gave up" in advice and "No change" not in advice


def test_groups_as_tables(bar: Path) -> None:
    table = ("groups", bar, *REGULARS, "--meet", 1, "--metadata", "--format", "csv")
    text = run(*table).stdout
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [(row["group"], row["member"], row["first_contact"]) for row in rows[:4]] == [
        ("1", "ann", "false"), ("1", "bo", "true"), ("1", "cy", "false"), ("2", "ed", "true")]
    assert {(row["near_visits"], row["meet_name"]) for row in rows} == {("2", "Joe's <b>")}
    assert [row["name"] for row in rows[:2]] == ["ANN", "BO"] and len(rows) == 6
    empty = run(*table, "-k", 9)
    assert empty.stdout == text.splitlines(True)[0] and "no group" in empty.stderr

    graph = networkx.parse_graphml(run("groups", bar, *REGULARS, "--format", "graphml").stdout)
    assert graph.number_of_edges() == 6 and graph.nodes["ed"]["group"] == 2
    found = features("groups", bar, *REGULARS, "--meet", 1, "--reveal", "places")
    kinds = [feature["properties"]["kind"] for feature in found]
    assert [kinds.count(kind) for kind in ("member", "tie", "checkin", "meet", "near")] == [
        6, 6, 6, 2, 1]


def features(*arguments: object) -> list[Any]:
    return list(json.loads(run(*arguments, "--format", "geojson").stdout)["features"])


@pytest.mark.parametrize("command", [("query", "--user", "ann"), ("groups",)])
def test_blur_hides_a_move_within_a_square(bar: Path, tmp_path: Path,
                                           command: tuple[str, ...]) -> None:
    """Two networks that differ only more finely than the blur give the same files."""
    run("export", bar, tmp_path)
    checkins = tmp_path / "checkins.csv"
    checkins.write_text(checkins.read_text().replace("40.73,-73.99,", "40.7301,-73.9901,")
                        .replace("joe", "moe").replace("Joe", "Moe"))
    run("load", tmp_path / "db", "--folder", tmp_path)
    for name in ("html", "geojson", "csv", "graphml", "json"):
        shown = [without_costs(run(command[0], database, *command[1:], *PLACE, "--min-visits", 1,
                                   "--meet", 1, "--format", name, "--reveal", "places",
                                   "--blur", "500m").stdout)
                 for database in (bar, tmp_path / "db")]
        assert sorted(shown[0]) == sorted(shown[1]), name
        assert "Joe" not in shown[0] and "-73.99," not in shown[0]
    assert "ANN" not in run(command[0], bar, *command[1:], "--format", "csv", "--blur", 500).stdout
    [*_, place] = features(command[0], bar, *command[1:], *REGULARS, "--blur", "500m")
    assert place["properties"] == {"kind": "near", "within": 1000}
    points = {tuple(feature["geometry"]["coordinates"])
              for feature in features(command[0], bar, *command[1:], "--reveal", "places",
                                      "--blur", "500m")
              if feature["geometry"]["type"] == "Point"}
    assert len(points) > 1
    for (x1, y1), (x2, y2) in itertools.combinations(points, 2):
        assert 111_195 * math.hypot((x1 - x2) * math.cos(math.radians(y1)), y1 - y2) >= 500


def without_costs(text: str) -> str:
    return re.sub(r'"stats": .*?}}}|"cost": .*?}]', "", text)


def on_terminal(*arguments: object) -> str:
    reader, writer = pty.openpty()
    subprocess.run(words(*arguments), stdout=writer, timeout=PATIENCE, check=True)
    os.close(writer)
    chunks = []
    try:
        while chunk := os.read(reader, 1 << 16):
            chunks.append(chunk)
    except OSError:  # the end, on a terminal
        pass
    os.close(reader)
    return b"".join(chunks).decode()


def test_a_terminal_gets_the_start_of_a_large_answer(tmp_path: Path) -> None:
    database = write_network(tmp_path, [f"u{i:02}" for i in range(50)], "choir")
    shown = on_terminal("query", database, "--user", "u00")
    assert "u35" in shown and "u36" not in shown and "14 more. To see all" in shown
    assert "u49" in run("query", database, "--user", "u00").stdout
    assert "40 more" in on_terminal("groups", database)


def test_a_hub_brings_advice(wheel: Path) -> None:
    assert "--friends-only or --max-size" in run("query", wheel, "--user", "u1").stdout
    for narrower in (("--friends-only",), ("--max-size", 20)):
        assert "is tied to" not in run("query", wheel, "--user", "u1", *narrower).stdout


@pytest.mark.parametrize("flags", [
    ("--hours", "18:00-02:00"), ("--days", "weekend"), ("--from", "March"), ("--min-visits", 2),
    ("--near", "40.73,-73.99"), ("--blur", 0), ("--blur", "1km", "--suggest")])
def test_bad_flags_are_bad_usage(bar: Path, flags: tuple[object, ...]) -> None:
    assert str(flags[0]) in run("query", bar, "--user", "ann", *flags, status=2).stderr


def test_suggest_says_which_bound_cut_it_short(bar: Path) -> None:
    assert "raise --timeout" in run("suggest", bar, "--timeout", 1e-12).stderr
    assert "raise --max-steps" in run("suggest", bar, "--max-steps", 1).stderr
