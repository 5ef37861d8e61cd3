"""apply, compact, backup, load --append and query --follow."""

import json
import subprocess
from pathlib import Path
from typing import Any

import pytest
from command import lines, objects, run, words, write_network, write_table


@pytest.fixture
def db(tmp_path: Path) -> Path:
    return write_network(tmp_path, ["ann", "bo", "cy"], "chess")


def apply(db: Path, *transactions: object, status: int = 0) -> list[Any]:
    output = run("apply", db, "-", stdin=lines(transactions), status=status).stdout
    return [json.loads(line) for line in output.splitlines()]


def members(db: Path, *flags: object) -> list[str]:
    return list(objects("query", db, "--user", "ann", *flags)[0]["members"])


def join(user: str) -> list[object]:
    return [{"op": "set_arc", "from": user, "to": friend} for friend in ("ann", "bo")]


def start(*arguments: object) -> subprocess.Popen[str]:
    return subprocess.Popen(words(*arguments), stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                            text=True)


def ask(process: subprocess.Popen[str], request: object) -> Any:
    assert process.stdin and process.stdout
    print(json.dumps(request), file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


@pytest.mark.parametrize(("change", "complaint"), [
    ({"op": "remove_usr", "user": "ann"}, 'did you mean "remove_user"'),
    ({"op": "remove_checkins", "usr": "ann", "until": "2030-01-01"}, 'did you mean "user"'),
    ({"op": "remove_checkins", "user": None, "until": "2030-01-01"}, '"user" must be text'),
    ({"op": "remove_checkins", "until": "soon"}, "not a time"),
    ({"op": "add_checkin", "user": "ann", "lat": 1, "lon": 2}, "planar"),
    ({"op": "add_checkin", "user": "ann", "x": 1}, '"y" is missing'),
    ({"op": "add_checkin", "user": "ann", "x": 1, "y": 0, "count": 1.5}, "whole number"),
    ({"op": "set_arc", "from": "ann", "to": "bo", "influence": 0.5}, "topics"),
    ({"op": "set_attribute", "user": "ann", "column": "name"}, '"value" is missing'),
    ([{"op": "remove_user", "user": "ann"}, 7], "change 2 of 2"),
])
def test_a_bad_line_takes_no_number_and_the_others_run(db: Path, change: object,
                                                       complaint: str) -> None:
    first, refused, last = apply(db, join("di"), change, join("ed"), status=1)
    assert (first, last) == ({"sequence": 1}, {"sequence": 2})
    assert complaint in refused["error"] and refused["error_code"] == "bad_input"
    assert members(db) == ["ann", "bo", "cy", "di", "ed"]


def test_times_are_kept_on_the_local_clock(db: Path) -> None:
    run("load", db, "--folder", db.parent, "--overwrite", "--time-zone", "America/New_York",
        "--clock", "local")
    times = ["2024-07-02T02:00:00+02:00", "2024-07-02T00:00:00Z", "2024-07-01 20:00", 1719878400]
    apply(db, [{"op": "add_checkin", "user": "ann", "x": 5, "y": 0, "time": at} for at in times])
    assert objects("info", db)[0]["checkins"] == 7
    apply(db, {"op": "remove_checkins", "from": "2024-07-01T20:00", "until": "2024-07-01T20:01"})
    assert objects("info", db)[0]["checkins"] == 3


def test_a_follower_answers_from_the_newest_commit_of_another_process(db: Path) -> None:
    batch = ("query", db, "--batch", "-", "--format", "json")
    with start(*batch, "--follow") as follower, start(*batch) as snapshot:
        assert len(ask(snapshot, {"user": "ann"})["members"]) == 3
        with start("apply", db, "-") as writer:
            for count in range(1, 6):
                assert ask(writer, join(f"new {count}")) == {"sequence": count}
                assert len(ask(follower, {"user": "ann"})["members"]) == 3 + count
            assert "another load or writer" in run("compact", db, status=1).stderr
            run("backup", db, db.parent / "copy")
        run("compact", db)
        apply(db, {"op": "remove_user", "user": "cy"})
        assert len(ask(follower, {"user": "ann"})["members"]) == 7
        assert len(ask(snapshot, {"user": "ann"})["members"]) == 3
    assert len(members(db.parent / "copy")) == 8
    assert objects("info", db)[0]["uncompacted_changes"] == 1


def test_a_follower_takes_a_commit_whose_writer_died_before_the_seal(db: Path) -> None:
    apply(db, join("di"))
    with start("query", db, "--batch", "-", "--format", "json", "--follow") as follower:
        with start("apply", db, "-") as writer:
            assert ask(writer, join("ed")) == {"sequence": 2}
            assert len(ask(follower, {"user": "ann"})["members"]) == 5
            assert ask(writer, join("flo")) == {"sequence": 3}
            with next(db.glob("gen-*/changes.log")).open("r+b") as log:
                log.seek((len(log.read().rstrip(b"\0")) - 1) // 8 * 8)
                log.write(bytes(8))
            assert len(ask(follower, {"user": "ann"})["members"]) == 5
            writer.kill()
        assert len(ask(follower, {"user": "ann"})["members"]) == 6
    assert objects("info", db)[0]["sequence"] == 3


def test_an_append_is_one_transaction_which_no_load_discards_unasked(db: Path) -> None:
    more = db.parent / "more.csv"
    write_table(more, "from,to,games", [("di", "ann", 0.9), ("di", "bo", 0.9)])
    report = objects("load", db, "--append", "--friends", more, "--symmetric")[0]
    assert report["database"]["sequence"] == 1
    assert members(db, "--min-influence", 0.4) == ["ann", "bo", "cy", "di"]
    load = ("load", db, "--folder", db.parent, "--overwrite")
    assert "--discard-changes" in run(*load, status=1).stderr
    run(*load, "--discard-changes")
    assert members(db) == ["ann", "bo", "cy"]


def test_an_export_leaves_removed_users_out_and_loads_again(db: Path) -> None:
    apply(db, join("di"), {"op": "remove_user", "user": "cy"},
          {"op": "set_attribute", "user": "di", "column": "email", "value": "di@example.org"})
    run("export", db, db.parent / "out")
    assert not any("cy" in file.read_text() for file in (db.parent / "out").glob("*.csv"))
    run("load", db.parent / "again", "--folder", db.parent / "out")
    assert members(db.parent / "again") == ["ann", "bo", "di"]


def test_a_database_may_start_from_roads_alone(db: Path) -> None:
    empty = db.parent / "empty"
    run("load", empty, "--roads", db.parent / "roads.csv", "--road-nodes", db.parent / "nodes.csv")
    apply(empty, join("cy"), {"op": "set_arc", "from": "ann", "to": "bo"})
    assert members(empty) == ["ann", "bo", "cy"]


@pytest.mark.parametrize("text", ['[\n  {0},\n  {0}\n]\n', '\n[{0},\n {0}]', '[{{\n "op": 1\n}}]'])
def test_indented_json_is_named_and_no_line_of_it_counts(db: Path, text: str) -> None:
    indented = text.format('{"op": "remove_user", "user": "ann"}')
    for command in (("apply", db, "-"), ("query", db, "--batch", "-")):
        done = run(*command, stdin=indented, status=1)
        assert "indented" in done.stderr and not done.stdout
    assert "ann" in members(db)


def test_a_period_removes_the_first_timed_checkin_in_its_own_transaction(db: Path) -> None:
    visit = {"op": "add_checkin", "user": "ann", "x": 100, "y": 0, "time": "2024-03-01T12:00"}
    apply(db, [visit, {"op": "remove_checkins", "until": "2030-01-01"}])
    assert objects("info", db)[0]["checkins"] == 3
