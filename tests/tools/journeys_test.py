"""The command on travel times, one-way roads and no roads."""

import itertools
import json
import math
import random
import re
import shlex
from pathlib import Path

import pytest
from command import lines, objects, run, write_table

USERS = ["ann", "bo", "cy"]


def write_people(folder: Path) -> None:
    write_table(folder / "friends.csv", "from,to", [("ann", "bo"), ("bo", "cy"), ("cy", "ann")])
    write_table(folder / "checkins.csv", "user,lat,lon",
                [("ann", 50, 7), ("bo", 50, 7.01), ("cy", 50.01, 7)])


def distance(database: Path, u: str, v: str) -> float:
    return float(run("distance", database, u, v).stdout)


@pytest.fixture(scope="module")
def ring(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """Three friends on a one-way ring that takes 15 minutes, and so each 7.5 from the others."""
    folder = tmp_path_factory.mktemp("ring")
    write_people(folder)
    write_table(folder / "nodes.csv", "id,lat,lon", [(1, 50, 7), (2, 50, 7.01), (3, 50.01, 7)])
    write_table(folder / "roads.csv", "from,to,seconds,oneway",
                [(1, 2, 100, 1), (2, 3, 500, 1), (3, 1, 300, 1)])
    report = run("load", folder / "db", "--folder", folder, "--one-way", "--cost", "time",
                 "--snap-limit", "50m")
    assert "1 strongly connected part." in report.stdout + report.stderr
    return folder / "db"


def test_people_read_minutes_and_programs_seconds(ring: Path) -> None:
    query = ["query", ring, "--user", "ann", "--max-distance", "0.25h", "--details"]
    text = run(*query).stdout
    assert "within 15 min" in text and "7.5 min" in text
    assert not re.search(r"\d k?m\b", text)
    assert objects(*query)[0]["details"]["distance"][0][1] == 450
    assert "450" in run(*query, "--format", "csv").stdout
    assert '"unit":"min"' in run(*query, "--format", "html").stdout.replace(" ", "")
    assert run("distance", ring, "bo", "cy").stdout == "450\n"
    info = objects("info", ring)[0]
    assert (info["cost"], info["one_way"]) == ("time", True)


def test_advice_is_in_minutes(ring: Path) -> None:
    query = ["query", ring, "--user", "ann", "--max-distance", "90s"]
    assert "--max-distance 7.5min" in run(*query, "--suggest").stdout
    assert "is 7.5 min from ann; the limit is 1.5 min" in run(*query, "--why-not", "bo").stdout
    guidance = run("suggest", ring).stdout
    assert "7.5 min" in guidance and not re.search(r"\d ?k?m\b", guidance)
    assert "write 15min" in run("query", ring, "--user", "ann", "--max-distance", 15).stderr


def test_a_limit_in_the_other_measure_is_refused(ring: Path, street: Path) -> None:
    for database, limit, message in ((ring, "2km", "is a length"), (street, "5min", "is a time")):
        for command in (["query", database, "--user", "ann", "--max-distance", limit],
                        ["groups", database, "--max-distance", limit],
                        ["groups", database, "--near", "50,7", "--within", limit],
                        ["query", database, "--user", "ann", "--near", "50,7", "--within", limit],
                        ["workload", database, "--max-distance", limit]):
            assert message in run(*command, status=2).stderr
        batch = [{"user": "ann", "max_distance": limit}, {"user": "ann", "max_distance": 500},
                 {"user": "ann", "near": [50, 7], "within": limit}]
        answers = objects("query", database, "--batch", "-", stdin=lines(batch), status=1)
        assert message in answers[0]["error"] and message in answers[2]["error"]
        assert "bo" in answers[1]["members"]
    assert "is a length" in run("workload", ring, status=2).stderr
    assert "expected a length" in run("load", "db", "--snap-limit", "5min", status=2).stderr


def reload(database: Path, folder: Path) -> Path:
    """Exports, and runs the command that the export prints."""
    done = run("export", database, folder / "export")
    printed = done.stdout + done.stderr
    words = shlex.split(printed[printed.index("kith load"):].replace("\\\n", "").splitlines()[0])
    run("load", folder / "again", *words[3:])
    return folder / "again"


def test_an_export_keeps_directions_and_times(ring: Path, tmp_path: Path) -> None:
    assert run("distance", reload(ring, tmp_path), "ann", "cy").stdout == "450\n"


def test_an_export_keeps_who_is_on_a_last_resort(tmp_path: Path) -> None:
    write_people(tmp_path)
    write_table(tmp_path / "nodes.csv", "id,lat,lon",
                [(1, 50, 7), (2, 50, 7.01), (3, 50.01, 7), (4, 50.002, 7.01), (5, 50.0005, 7)])
    write_table(tmp_path / "roads.csv", "from,to,length,last_resort",
                [(1, 2, 700, 1), (2, 4, 250, 1), (4, 3, 1200, 0), (3, 5, 1100, 0)])
    run("load", tmp_path / "db", "--folder", tmp_path, "--snap-limit", "100m")
    for database in (tmp_path / "db", reload(tmp_path / "db", tmp_path)):
        assert distance(database, "ann", "bo") == 1100 + 1200 + 250


def test_two_files_alone_give_straight_lines(tmp_path: Path) -> None:
    write_people(tmp_path)
    report = objects("load", tmp_path / "db", "--folder", tmp_path)[0]
    assert "parts" not in report and report["database"]["checkins"] == 3
    for database in (tmp_path / "db", reload(tmp_path / "db", tmp_path)):
        run("check", database)
        assert distance(database, "ann", "cy") == pytest.approx(1111.95, abs=0.01)
        near = objects("groups", database, "--near", "-50,-173", "--within", "20016km")[0]
        assert near["groups"][0]["members"] == USERS
        assert near["groups"][0]["distances"][0] == pytest.approx(20_015_114, rel=1e-6)
    page = run("query", tmp_path / "db", "--user", "ann", "--format", "html").stdout
    assert json.dumps("straight lines") in page


@pytest.mark.parametrize("text", ["ann 50 7\nbo 50.01 7\n", "user,x,y\nann,7,50\nbo,7,50.01\n",
                                  "user,geometry\nann,POINT (7 50)\nbo,POINT (7 50.01)\n"])
def test_degrees_are_never_silently_planar(tmp_path: Path, text: str) -> None:
    write_people(tmp_path)
    (tmp_path / "checkins.csv").write_text(text)
    load = ["load", tmp_path / "db", "--folder", tmp_path, "--overwrite"]
    assert "--coordinates globe" in run(*load, status=1).stderr
    run(*load, "--coordinates", "globe")
    assert distance(tmp_path / "db", "ann", "bo") == pytest.approx(1111.95, abs=0.01)


@pytest.mark.parametrize("flags", [["--one-way", "--cost", "time"], []])
def test_later_checkins_count_as_loaded_ones(tmp_path: Path, flags: list[str]) -> None:
    """On a one-way grid with tunnels; and with no roads, far outside the loaded points."""
    draw = random.Random(1)
    users = [f"u{number}" for number in range(12)]
    write_table(tmp_path / "friends.csv", "from,to", itertools.combinations(users, 2))
    if flags:
        write_table(tmp_path / "nodes.csv", "id,x,y",
                    [(node, node % 8 * 100, node // 8 * 100) for node in range(64)])
        write_table(tmp_path / "roads.csv", "from,to,seconds,oneway,last_resort", [
            (*draw.sample([node, node + step], 2), draw.randint(5, 50), int(draw.random() < 0.3),
             int(draw.random() < 0.2))
            for node in range(56) for step in (1, 8)[node % 8 == 7:]])
    first, later = ([(user, draw.uniform(0, side), draw.uniform(0, side)) for user in who]
                    for who, side in ((users * 2, 700), (users[:6], 700 if flags else 9000)))
    for name, rows in (("changed", first), ("fresh", first + later)):
        write_table(tmp_path / "checkins.csv", "user,x,y", rows)
        run("load", tmp_path / name, "--folder", tmp_path, "--snap-limit", 60, *flags)
    run("apply", tmp_path / "changed", "-",
        stdin=lines({"op": "add_checkin", "user": user, "x": x, "y": y} for user, x, y in later))

    wanted = [distance(tmp_path / "fresh", "u0", user) for user in users]
    batch = lines({"user": user, "k": 2, "max_distance": limit * 1.001}
                  for user in users for limit in wanted if limit < math.inf)

    def sizes(name: str, method: str) -> list[int]:
        answers = objects("query", tmp_path / name, "--batch", "-", "--method", method, stdin=batch)
        return [len(answer["members"]) for answer in answers]

    for _ in ("changed", "compacted"):
        found = [distance(tmp_path / "changed", "u0", user) for user in users]
        assert found == pytest.approx(wanted)
        assert sizes("changed", "walk") == sizes("changed", "index") == sizes("fresh", "walk")
        run("check", tmp_path / "changed")
        run("compact", tmp_path / "changed")
