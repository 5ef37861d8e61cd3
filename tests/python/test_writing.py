"""The writer, and readers beside it."""
import datetime
import subprocess
import sys
import warnings
from pathlib import Path

import pandas
import pytest
from conftest import street_tables

import kith


@pytest.fixture
def live(db: Path) -> kith.LiveDatabase:
    kith.load(db, **street_tables())
    return kith.LiveDatabase(db)


def test_venues_offsets_and_alterations(db: Path, live: kith.LiveDatabase) -> None:
    with kith.Writer(db, wait=1) as writer:
        for skipped in (False, True):
            with writer.transaction() as changes:
                changes.advance("queue", 7)
                changes.expect(0)
                changes.set_venue("inn", x=150, y=0, category="Bar")
                changes.add_checkin("zoe", venue="inn")
                changes.set_attribute("zoe", "floor", 3)
            assert (changes.sequence, changes.sequence.skipped) == (1, skipped)
        with pytest.raises(kith.ConflictError):
            writer.commit({"op": "expect", "sequence": 0})
        report = writer.alter(
            roads=pandas.DataFrame({"from": ["a"], "to": ["b"]}), add_topic="chess",
            road_nodes=pandas.DataFrame({"id": ["a", "b"], "x": [0, 9000], "y": [0, 0]}))
        assert (report["database"]["roads"], report["database"]["topics"][-1]) == (1, "chess")
        assert writer.status() == {"running": True, "compacting": False}
    assert not writer.status()["running"]
    assert live.snapshot().list_users(where={"floor": 3.0}) == ["zoe"]
    assert live.snapshot().find("ZO")["users"] == [{"id": "zoe"}]
    assert live.snapshot().info()["offsets"] == {"queue": 7}


def test_a_block_commits_whole_or_not_at_all(db: Path, live: kith.LiveDatabase) -> None:
    before = live.snapshot()
    with kith.Writer(db) as writer:
        with pytest.raises(kith.BusyError):
            kith.Writer(db)
        with writer.transaction() as changes:
            for friend in ("ann", "bo"):
                changes.set_arc(7, friend, {"food": 0.5})
            changes.add_checkin(7.0, x=150, y=0, time=datetime.datetime(2024, 3, 1, 18))
            changes.add_keyword(7, "Jazz")
            changes.remove_keyword("ann", "ramen")
            changes.set_attribute(7, "age", 30)
            changes.remove_friendship("ann", "di")
            changes.remove_checkins("bo")
            changes.remove_user("ed")
        assert changes.sequence == writer.sequence == 1
        with pytest.raises(kith.InvalidArgumentError, match="committed"):
            changes.remove_user("ann")
        with pytest.raises(ZeroDivisionError), writer.transaction() as changes:
            changes.remove_user("ann")
            print(1 / 0)
        with pytest.raises(kith.UnknownTopicError), writer.transaction() as changes:
            changes.remove_user("ann")
            changes.set_arc("bo", "cy", {"fod": 0.5})

    now = live.snapshot()
    assert now.sequence == now.counters()["commits"] == 1
    assert now.query("ann").members == ["ann", "7", "bo", "cy", "di"]
    assert (now.distance("ann", 7), now.keywords(7), now.metadata(7)) == (
        pytest.approx(50), ["jazz"], {"age": "30"})
    assert (now.keywords("ann"), now.checkins("bo"), len(now.friends("ann"))) == ([], [], 3)
    assert "ed" in before and not before.is_current() and "ed" not in before.latest()


def test_frames_are_changes_or_rows(db: Path, live: kith.LiveDatabase) -> None:
    with kith.Writer(db) as writer:
        writer.commit(pandas.DataFrame([
            {"op": "add_checkin", "user": 7, "x": 5, "y": 0, "count": 2,
             "time": pandas.Timestamp("2024-03-01T18:00+01:00")},
            {"op": "set_arc", "from": 7, "to": "ann"}]))
        report = writer.append(checkins=pandas.DataFrame({"user": [7, 8], "x": 5, "y": 0}))
        assert report["database"]["sequence"] == 2
        assert live.snapshot().checkins(7) == [kith.Checkin(5, 0, 3)]
        with pytest.warns(kith.KithWarning, match="themself"):
            writer.commit({"op": "set_arc", "from": 7, "to": 7})
        with pytest.raises(kith.BadInputError, match='"user" must be text'):
            writer.commit({"op": "remove_checkins", "user": None, "until": "2030-01-01"})

        stages = set()
        writer.compact(progress=lambda stage, _: stages.add(stage))
        assert "catalog" in stages and live.snapshot().info()["uncompacted_changes"] == 0
        live.snapshot().backup(db.parent / "copy")
    assert kith.Database(db.parent / "copy").sequence == 3
    with pytest.raises(kith.InvalidArgumentError, match="closed"):
        writer.commit([])


def test_what_is_committed_raises_nothing(db: Path, live: kith.LiveDatabase) -> None:
    with kith.Writer(db) as writer, warnings.catch_warnings():
        warnings.simplefilter("error")
        commit = writer.commit({"op": "set_arc", "from": 7, "to": 7})
        assert commit == 1 and "themself" in commit.warnings[0]
        with writer.transaction() as changes:
            changes.set_arc(8, 8)
        assert changes.sequence == 2 and changes.sequence.warnings
        rows = pandas.DataFrame({"user": [7, 8], "x": [5, "east"], "y": 0})
        assert writer.append(checkins=rows, max_bad_rows=1)["files"][0]["bad_rows"] == 1
        assert writer.commit([]).warnings == [] and writer.sequence == 4


def test_an_earlier_commit_opens_while_the_log_holds_it(db: Path, live: kith.LiveDatabase) -> None:
    with kith.Writer(db) as writer:
        for user in ("ann", "bo", "cy"):
            writer.commit({"op": "remove_user", "user": user})
        assert [len(kith.Database(db, sequence=number)) for number in (1, 2, 3)] == [4, 3, 2]
        assert len(kith.Database(db, sequence=1).latest()) == 2
        writer.compact()
        for number in (0, 2, 4):
            with pytest.raises(kith.NotFoundError, match="sequence"):
                kith.Database(db, sequence=number)


@pytest.mark.parametrize("call", [
    "database.query('ann')", "database.friends('ann')", "writer.commit([])",
    "writer.compact(progress=lambda *_: time.sleep(0.001))"])
def test_the_program_may_end_while_a_daemon_thread_is_in_a_call(db: Path, live: kith.LiveDatabase,
                                                                call: str) -> None:
    program = f"""
import sys, threading, time, kith
database, writer = kith.Database(sys.argv[1]), kith.Writer(sys.argv[1])
def work():
    while True:
        {call}
for _ in range(3):
    threading.Thread(target=work, daemon=True).start()
time.sleep(0.05)
"""
    for _ in range(3):
        done = subprocess.run([sys.executable, "-c", program, db], capture_output=True, timeout=60)
        assert (done.returncode, done.stderr) == (0, b"")
    live.snapshot().check()
