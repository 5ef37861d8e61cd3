"""kith generate town."""

import collections
import csv
import subprocess
import time
from pathlib import Path

import networkx
import pytest
from command import PATIENCE, objects, run, words


def contents(folder: Path) -> dict[str, bytes]:
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def pairs(path: Path) -> list[tuple[str, str]]:
    with open(path) as file:
        return [(row["from"], row["to"]) for row in csv.DictReader(file)]


def test_the_seed_decides_every_byte(tmp_path: Path) -> None:
    for name, seed in (("a", 4), ("b", 4), ("c", 5)):
        run("generate", "town", tmp_path / name, "--users", 300, "--seed", seed)
    a, b, c = (contents(tmp_path / name) for name in "abc")
    assert a == b and all(a[name] != c[name] for name in a)
    assert "--overwrite" in run("generate", "town", tmp_path / "a", status=1).stderr
    assert contents(tmp_path / "a") == a


@pytest.mark.parametrize("users, seed, flags", [
    (10, 1, []), (23, 2, ["--planar"]), (150, 3, []), (1100, 4, ["--planar"]), (6000, 5, [])])
def test_every_query_has_an_answer(tmp_path: Path, users: int, seed: int, flags: list[str]) -> None:
    run("generate", "town", tmp_path, "--users", users, "--seed", seed, *flags)
    [report] = objects("load", tmp_path / "db", "--folder", tmp_path)
    assert report["database"]["users"] == users
    assert not any(file["bad_rows"] for file in report["files"])
    answers = objects("query", tmp_path / "db", "--batch", tmp_path / "queries.jsonl")
    assert len(answers) == 200 and all(len(answer["members"]) >= 5 for answer in answers)


@pytest.mark.parametrize("users", [4000, 30_000])
def test_density_is_the_same_at_any_size(tmp_path: Path, users: int) -> None:
    printed = run("generate", "town", tmp_path, "--users", users).stdout
    rows = {Path(line.split()[2]).name: int(line.split()[0]) for line in printed.splitlines()}
    assert rows["friends.csv"] / users == pytest.approx(10.5, rel=0.1)
    assert rows["checkins.csv"] / users == pytest.approx(10, rel=0.1)
    roads = networkx.Graph(pairs(tmp_path / "roads.csv"))
    assert networkx.is_connected(roads) and len(roads) == pytest.approx(users, rel=0.02)
    friends = collections.Counter(u for u, _ in pairs(tmp_path / "friends.csv"))
    assert max(friends.values()) > 100


def test_a_stopped_run_leaves_no_file(tmp_path: Path) -> None:
    with subprocess.Popen(words("generate", "town", tmp_path, "--users", 5_000_000)) as kith:
        while kith.poll() is None and not any(tmp_path.iterdir()):
            time.sleep(0.01)
        kith.terminate()
        assert kith.wait(PATIENCE) == 143
    assert not any(tmp_path.iterdir())
