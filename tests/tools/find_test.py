"""`kith find`, and the figures of `kith suggest` that the page's controls stand on."""

import csv
import re
import shutil
from collections import Counter
from pathlib import Path

import pytest
from command import HOSTILE, lines, objects, run, write_table
from server import serving


def fit(name: str, text: str) -> int:
    name, text = name.casefold(), text.casefold()
    return [name == text, name.startswith(text),
            bool(re.search(r"[^a-z0-9]" + re.escape(text), name)), True].index(True)


@pytest.mark.parametrize("text", ["ann", "A", "n1", "ing", "no such"])
def test_users_and_keywords_are_those_of_a_naive_search(town: Path, text: str) -> None:
    [ids] = objects("users", town / "db")
    with open(town / "keywords.csv") as file:
        holders = Counter(keyword for _, keyword in set(map(tuple, list(csv.reader(file))[1:])))
    [found] = objects("find", town / "db", text, "--limit", 12)
    assert [user["id"] for user in found["users"]] == sorted(
        (one for one in ids if text.lower() in one),
        key=lambda one: (fit(one, text), len(one), one))[:12]
    assert [(keyword["text"], keyword["holders"]) for keyword in found["keywords"]] == sorted(
        (pair for pair in holders.items() if text.lower() in pair[0]),
        key=lambda pair: (fit(pair[0], text), -pair[1], pair[0]))[:12]
    assert found["complete"]


def test_venues_are_public_and_follow_commits(bar: Path, tmp_path: Path) -> None:
    database = Path(shutil.copytree(bar, tmp_path / "db"))

    def venues(text: str) -> list[str]:
        return [venue["venue"] for venue in objects("find", database, text)[0]["venues"]]

    def visit(venue: str, *users: str, **named: str) -> None:
        run("apply", database, "-", stdin=lines([[
            {"op": "add_checkin", "user": user, "venue": venue, "lat": 40.73, "lon": -73.98} | named
            for user in users]]))

    assert venues("JOE'") == venues("bar") == ["joe"] and venues("home") == []
    visit("den", "ann", "bo", name="Zoë's den")
    visit("flat", "ann", "bo", "cy", name="Zoë's flat", category="Home")
    visit("joe", "ann", name="Where Zoë works")
    assert venues("ZOË") == []
    visit("den", "cy")
    assert venues("ZOË") == ["den"]
    run("apply", database, "-", stdin=lines([{"op": "remove_user", "user": "cy"}]))
    assert venues("zoë") == [] and objects("find", database, "cy")[0]["users"] == []
    assert objects("find", database, "FOO")[0]["topics"] == ["food"]


def test_metadata_is_searched_only_if_asked(street: Path, hostile: Path) -> None:
    assert objects("find", street, "silk")[0]["users"] == []
    assert objects("find", street, "silk", "--metadata", "--limit", 9)[0]["users"] == [
        {"id": user, "value": "silk"} for user in ("007", "ann", "bo", "cy")]
    assert objects("find", street, "an", "--metadata")[0]["users"] == [{"id": "ann"}]
    assert objects("find", hostile, "red")[0]["users"] == [{"id": HOSTILE[5]}]
    assert "\x1b" not in run("find", hostile, "red").stdout
    assert "--limit" in run("find", street, "a", "--limit", 0, status=2).stderr


def test_among_very_many_the_start_of_an_id_is_found(tmp_path: Path) -> None:
    pairs = [(f"A{i}", f"B{i}") for i in range(50_001)] + [("Zelda", "zed")]
    write_table(tmp_path / "friends.csv", "from,to", pairs)
    run("load", tmp_path / "db", "--folder", tmp_path)
    [found] = objects("find", tmp_path / "db", "ze")
    assert found["users"] == [{"id": "zed"}, {"id": "Zelda"}] and not found["complete"]
    with serving(tmp_path / "db") as server:
        assert "`after`" in server.call("users", {}, 400)["error"]
        assert len(server.call("users", {"limit": 100_000})) == 100_000


def test_the_figures_of_times_and_circles(bar: Path, street: Path) -> None:
    [figures] = objects("suggest", bar, "--figures-only")
    assert figures["queries"] == figures["sizes"] == []
    assert figures["days"] == [7, 0, 0, 0, 6, 8, 0]
    assert {hour: count for hour, count in enumerate(figures["hours"]) if count} == {
        1: 6, 2: 1, 9: 7, 19: 6, 20: 1}
    assert [(row["low"], row["count"]) for row in figures["close_friends"]["bins"]] == [
        (2, 3), (3, 4)]
    assert objects("suggest", bar, "--user", "ann")[0]["days"] == []
    assert objects("suggest", street)[0]["hours"] == []
