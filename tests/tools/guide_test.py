"""The guiding commands, run through a shell as a person would."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest
from command import HOSTILE, KITH, PATIENCE, objects, run, write_network

SHELL_BAIT = ["$(touch made)", "`touch made`", "-k", "--", "x,y", "[a,b]", "a;b\nc", *HOSTILE]


def shell(script: str, folder: Path) -> str:
    path = f"{Path(KITH).resolve().parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(["bash", "-eo", "pipefail", "-c", script], cwd=folder, timeout=PATIENCE,
                          env={**os.environ, "PATH": path}, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, script + "\n" + done.stderr
    return done.stdout


def test_suggested_commands_keep_any_text_as_text(tmp_path: Path) -> None:
    folder = tmp_path / "my $HOME"
    folder.mkdir()
    database = write_network(folder, SHELL_BAIT, "-tea, `touch made`\\")
    for user in SHELL_BAIT:
        text = run("suggest", database, f"--user={user}").stdout
        assert "\x1b" not in text
        queries = objects("suggest", database, f"--user={user}")[0]["queries"]
        assert "keyword" in [query["aim"] for query in queries]
        for query in queries:
            assert query["command"] in text
            answer = json.loads(shell(query["command"] + " --format json", tmp_path))
            assert (answer["user"], answer["members"]) == (user, query["members"])
    assert not (tmp_path / "made").exists()


@pytest.fixture(scope="module")
def avenue(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """Five friends on the globe, each 186.5 m east of the one before."""
    return write_network(tmp_path_factory.mktemp("avenue"), list("abcde"), "tea", "lat,lon",
                         [(-33, -70 + 0.002 * i) for i in range(5)])


@pytest.mark.parametrize("limit, changed", [("0.01mi", "0.232mi"), ("10m", "374m"), ("0", "374m")])
def test_a_change_is_rounded_up_in_the_limits_unit(avenue: Path, limit: str, changed: str) -> None:
    text = run("query", avenue, "--user", "c", "--max-distance", limit, "--suggest").stdout
    assert re.search(f"--max-distance {changed} +gives 3 members", text), text
    text = run("query", avenue, "--user", "c", "--max-distance", changed).stdout
    assert "3 members" in text and f"within{changed};" in text.replace(" ", "").replace(".\n", ";")


def test_suggest_keeps_the_topics_weights(street: Path) -> None:
    queries = objects("suggest", street, "--user", "ann", "--topics", "games=0.5")[0]["queries"]
    assert queries
    for query in queries:
        assert query["query"]["topics"] == {"games": 0.5}
        assert query["query"]["min_influence"] <= 0.25


def test_advice_is_part_of_the_answers_object(street: Path) -> None:
    answer, = objects("query", street, "--user", "ann", "-k", 9, "--suggest", "--why-not", "loner")
    assert answer["changes"]["single"][0]["query"]["k"] == 4
    assert answer["why_not"][0]["barriers"][0]["reason"] == "loner has no friends"


def test_all_users_fill_a_log_that_suggest_and_batch_read(street: Path, tmp_path: Path) -> None:
    log = tmp_path / "log"
    answers = objects("query", street, "--all-users", "--log", log, "-k", 4)
    assert sorted(answer["user"] for answer in answers) == ["007", "ann", "bo", "cy", "loner"]
    run("query", street, "--all-users", "--log", log, "-k", 20, "--format", "csv")
    assert len(objects("query", street, "--batch", log)) == 10
    log.write_text(log.read_text() + '{"user": "cut')
    summary = objects("suggest", street, "--log", log)[0]["log"]
    assert (summary["queries"], summary["k"]["quantiles"]["90"]) == (4, 4)


def test_groups_take_latitude_first_or_x_first(avenue: Path, street: Path) -> None:
    def members(database: Path, near: str, within: str) -> list[list[str]]:
        found, = objects("groups", database, "--near", near, "--within", within)
        return [group["members"] for group in found["groups"]]

    assert members(avenue, "-33,-70", "600m") == [list("abcd")]
    assert members(street, "300,0", "200") == [["007", "bo", "cy"]]
    assert "swapped" in run("groups", avenue, "--near", "-70,-33", "--within", 9, status=2).stderr


@pytest.mark.parametrize("command, named", [
    ("groups DB --near 1,2", "--within"),
    ("groups DB --near 1 --within 1", "two numbers"),
    ("query DB --all-users --user a", "--all-users"),
    ("query DB --user a --suggest --format csv", "text or json"),
])
def test_bad_usage_is_named(street: Path, command: str, named: str) -> None:
    words = (street if word == "DB" else word for word in command.split())
    assert named in run(*words, status=2).stderr
