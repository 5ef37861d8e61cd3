"""Help, exit statuses, and the commands other than query."""

import gzip
import os
import pty
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from command import PATIENCE, lines, objects, run, words


def test_every_command_has_help_with_an_example() -> None:
    names = re.findall(r"^  (\S+(?: \S+)?)  +[A-Z]", run("--help").stdout, re.M)
    assert {"load", "query", "distance", "info", "export", "generate town"} <= set(names)
    for name in names:
        text = run(*name.split(), "--help").stdout
        assert f"kith {name} " in text.split("Examples:")[1]
    assert run("help", "query").stdout == run("query", "-h").stdout
    assert re.fullmatch(r"kith \d+\.\d+\.\d+\n", run("--version").stdout)


@pytest.mark.parametrize("line, complaint", [
    ("", "a command is required"),
    ("qeury", "did you mean query?"),
    ("generate", "town"),
    ("query", "DB is required"),
    ("query DB", "--user, --batch or --all-users"),
    ("query DB ann", 'unexpected argument "ann"'),
    ("--verison", "did you mean --version?"),
    ("query DB --user", "--user needs a value"),
    ("query DB --user ann --keywords --details", "--keywords needs a value"),
    ("query DB --user ann --user bo", "--user is given more than once"),
    ("query DB --user ann --keywords a b", "--keywords takes one word, A,B"),
    ("groups DB --near 40.7, -74 --within 1", "--near takes one word, LAT,LON"),
    ("query DB --user ann --distance 2", "did you mean --max-distance?"),
    ("query DB --user ann --hops 2", "did you mean --max-hops?"),
    ("query DB --user ann --fromat csv", "did you mean --format?"),
    ("query DB --user ann --k 3", "did you mean -k?"),
    ("query DB --user ann --output x", 'unknown option "--output"\n'),
    ("query DB --user ann --max-hop 2", "did you mean --max-hops?"),
    ("query DB --user ann -k 1", '-k: expected a whole number from 2'),
    ("query DB --user ann -k 3.5", 'not "3.5"'),
    ("query DB --user ann -k 99999999999", "-k"),
    ("query DB --user ann -d 0", "-d"),
    ("query DB --user ann -d 3 --max-hops 2", "not both"),
    ("query DB --user ann --max-distance 2leagues", "--max-distance"),
    ("query DB --user ann --min-influence nan", "--min-influence"),
    ("query DB --user ann --min-influence 1.5", "influence"),
    ("query DB --user ann --topics a=1,b", "every topic"),
    ("query DB --user ann --keywords a,,b", "empty item"),
    ("query DB --user ann --format xml", "not one of text, json"),
    ("query DB --user ann --method fast", "--method"),
    ("query DB --user ann --disable hops", "--disable"),
    ("query DB --user ann --pool-size 64Q", "--pool-size"),
    ("query DB --user ann --pool-size 99999999T", "--pool-size"),
    ("query DB --user ann --threads -1", "--threads"),
    ("query DB --user ann --blur none", "--blur"),
    ("load DB --snap-limit none", "--snap-limit"),
    ("query DB --batch /dev/null --suggest --format csv", "text or json"),
    ("distance DB ann", "V is required"),
    ("load DB --checkins c --roads r", "--friends is required"),
    ("generate town DB --users 3", "from 10"),
])
def test_bad_usage_is_status_2(street: Path, line: str, complaint: str) -> None:
    done = run(*(street if word == "DB" else word for word in line.split()), status=2)
    assert complaint in done.stderr
    assert done.stdout == ""


@pytest.mark.parametrize("line, complaint", [
    ("info nowhere", "nowhere"),
    ("query DB --user nobody", "nobody"),
    ("query DB --user ann --topics gmaes", "games"),
    ("query DB --batch nowhere.jsonl", "nowhere.jsonl"),
    ("query DB --batch /", "cannot read"),
    ("query DB --user ann --trace nowhere/trace.csv", "trace.csv"),
    ("distance DB ann nobody", "nobody"),
    ("load DB --folder nowhere", "nowhere"),
])
def test_bad_data_is_status_1(street: Path, line: str, complaint: str) -> None:
    done = run(*(street if word == "DB" else word for word in line.split()), status=1)
    assert complaint in done.stderr
    assert done.stdout == ""


@pytest.mark.parametrize("line, warning", [
    ("query DB --user ann -k 9 --format csv", "the answer is empty: no friendship"),
    ("query DB --user ann --max-distance 1e3", ""),
    ("query DB --user ann --max-distance none", ""),
])
def test_likely_mistakes_get_a_warning(street: Path, line: str, warning: str) -> None:
    told = run(*(street if word == "DB" else word for word in line.split())).stderr
    assert warning in told and bool(told) == bool(warning)


def test_a_batch_is_warned_once_of_its_units(street: Path, town: Path) -> None:
    def warnings(database: Path, *distances: object) -> list[str]:
        batch = lines({"user": "ann", "max_distance": distance} for distance in distances)
        return run("query", database, "--batch", "-", stdin=batch).stderr.splitlines()

    assert warnings(street, 2, "300", None) == warnings(town / "db", 0, "2m", 50, None) == []
    [globe] = warnings(town / "db", "2mi", 2, 3)
    assert "2 metres" in globe


def test_metadata_that_was_never_loaded_gets_a_warning(street: Path, tmp_path: Path) -> None:
    for table in ("friends", "checkins", "roads", "nodes"):
        shutil.copy(street.parent / f"{table}.csv", tmp_path)
    run("load", tmp_path / "db", "--folder", tmp_path)
    assert "--users" in run("query", tmp_path / "db", "--user", "ann", "--metadata").stderr


def test_distance_prints_one_number(street: Path) -> None:
    assert float(run("distance", street, "ann", "007").stdout) == pytest.approx(300)
    assert run("distance", street, "--", "ann", "loner").stdout == "inf\n"


def test_info_accounts_for_every_page(street: Path) -> None:
    [info] = objects("info", street)
    counts = [info[name] for name in ("users", "friendships", "checkins", "road_nodes", "roads")]
    assert counts == [5, 6, 4, 4, 3]
    assert (info["topics"], info["metadata"]) == (["games"], ["name", "ties"])
    assert sum(kind["bytes"] for kind in info["pages"].values()) == info["page_file_bytes"]
    assert all(0 < kind["fill"] <= 1 for kind in info["pages"].values())
    text = run("info", street).stdout
    assert re.search(r"friendships +6\n", text)
    assert all(stage["name"] in text for stage in info["stages"])


def test_load_reports_and_obeys_its_flags(street: Path, tmp_path: Path) -> None:
    load = ("load", tmp_path / "db", "--folder", street.parent)
    [dry] = objects(*load, "--dry-run")
    assert not dry["built"] and not (tmp_path / "db").exists()
    assert {file["table"]: file["rows"] for file in dry["files"]}["friends"] == 12

    [report] = objects(*load, "--page-size", "2K", "--baselines", "--threads", 1)
    assert report["built"] and report["database"]["page_size"] == 2048
    assert len(report["database"]["trees"]) == 3
    assert "--overwrite" in run(*load, status=1).stderr
    assert "--plane-unit" in run(*load, "--overwrite", "--snap-limit", "1km", status=2).stderr
    done = run(*load, "--overwrite")
    assert "friends.csv, 12 rows" in done.stdout and done.stderr == ""


def test_load_names_bad_rows(street: Path, tmp_path: Path) -> None:
    friends = tmp_path / "pals.csv"
    friends.write_text((street.parent / "friends.csv").read_text() + "ann,bo,\x1b[2J\n")
    load = ("load", tmp_path / "db", "--folder", street.parent, "--friends", friends)
    refusal = run(*load, status=1).stderr
    report = run(*load, "--max-bad-rows", 1).stdout
    for text in (refusal, report):
        assert "pals.csv:14" in text and "\x1b" not in text


def test_folder_finds_compressed_files_but_not_two_forms(street: Path, tmp_path: Path) -> None:
    for table in street.parent.glob("*.csv"):
        (tmp_path / f"{table.name}.gz").write_bytes(gzip.compress(table.read_bytes()))
    load = ("load", tmp_path / "db", "--folder", tmp_path)
    assert objects(*load)[0]["database"]["friendships"] == 6
    shutil.copy(street.parent / "roads.csv", tmp_path)
    assert "two forms" in run(*load, status=2).stderr


def test_a_map_in_the_folder_that_is_not_read_is_named(street: Path, tmp_path: Path) -> None:
    for name in ("friends.csv", "checkins.csv"):
        shutil.copy(street.parent / name, tmp_path)
    load = ("load", tmp_path / "db", "--folder", tmp_path, "--overwrite")
    run(*load)
    shutil.copy(street.parent / "roads.csv", tmp_path / "Edges.csv")
    assert 'it has "Edges.csv"' in run(*load, status=1).stderr


def test_progress_shows_on_a_terminal(street: Path, tmp_path: Path) -> None:
    screen, terminal = pty.openpty()
    command = words("load", tmp_path / "db", "--folder", street.parent)
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=terminal) as load:
        os.close(terminal)
        shown = b""
        with pytest.raises(OSError):  # how a terminal says that its other end is closed
            while True:
                shown += os.read(screen, 4096)
    os.close(screen)
    assert load.returncode == 0
    assert b"%" in shown and shown.endswith(b"\r\x1b[K")


def test_export_prints_the_command_that_loads_it(street: Path, tmp_path: Path) -> None:
    printed = run("export", street, tmp_path / "it's $here \x1b", "--truss").stdout
    assert "\x1b" not in printed
    subprocess.run(["bash", "-c", printed.replace("kith", '"$KITH"', 1)], cwd=tmp_path, check=True,
                   timeout=PATIENCE)
    query = ("--user", "ann", "--max-distance", 200, "--metadata")
    [before], [after] = (objects("query", db, *query) for db in (street, tmp_path / "NEW_DB"))
    assert (after["members"], after["metadata"]) == (before["members"], before["metadata"])
