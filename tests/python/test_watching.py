"""Choices, groups over time and standing queries."""
import json
import threading
from pathlib import Path

import pytest
from conftest import street_tables

import kith

PATIENCE = 120


def test_choices(street: kith.Database) -> None:
    answer = street.query("ann", k="max", max_size=3, prefer=["ed", "di"], alternatives=2)
    assert (answer.members, answer.k, answer.undecided) == (["ann", "di", "ed"], 3, [])
    [other] = answer.alternatives
    assert other.members == ["ann", "bo", "cy"] and other.matrix("distance")["bo"]["cy"] == 150
    assert street.query("ann", max_size=3, prefer=other).members == other.members


def test_since_takes_groups_a_dict_or_a_file(street: kith.Database, tmp_path: Path) -> None:
    before = street.groups(max_distance=400)
    (file := tmp_path / "earlier.json").write_text(json.dumps(before.to_dict()))
    for since in (before, before.to_dict(), file, str(file), file.read_text()):
        [group] = after = street.groups(max_distance=700, since=since)
        assert (group["key"], group["change"], after["gone"]) == (before[0]["key"], "grew", [])
    assert list(after.to_frame()["member_change"]) == ["stayed"] * 3 + ["joined"]
    assert len(street.groups(k=4, max_distance=400, since=before).to_arrow()) == 3
    assert "-k 5" in repr(street.groups(k=6, suggest=True))


def told(watcher: kith.Watcher) -> dict[object, dict[str, object]]:
    events = {}
    while (event := watcher.next(PATIENCE)) and "id" in event:
        events[event["id"]] = event
    return events


def test_a_watcher_tells_changes_and_resumes(db: Path) -> None:
    kith.load(db, plane_unit="m", **street_tables())
    with kith.Watcher(db) as watcher, kith.Writer(db) as writer:
        watcher.add(7, "ann", max_distance="400m")
        watcher.add_groups("all", max_distance="400m", min_size=3)
        with pytest.raises(kith.AlreadyExistsError):
            watcher.add(7, "bo")
        first = told(watcher)
        assert first[7]["members"] == ["ann", "bo", "cy"] and watcher.next(0) is None
        assert watcher.remove("all") and not watcher.remove("all")
        writer.commit({"op": "remove_user", "user": "cy"})
        assert [(name, event["left"]) for name, event in told(watcher).items()] == [
            (7, ["ann", "bo", "cy"])]
    with kith.Watcher(db) as watcher:
        watcher.add(7, "ann", max_distance="400m", told=[])
        watcher.add(8, "ann", max_distance="400m", told=first[7])
        watcher.add_groups("all", max_distance="400m", told=first["all"])
        assert set(told(watcher)) == {8, "all"}
        watcher.add(9, "ann", max_distance="400m", topics=["lost"], told=[])
        failure = told(watcher)[9]
        watcher.add(10, "ann", max_distance="400m", told=failure)
        assert "error" in failure and told(watcher)[10]["members"] == []


def test_closing_ends_a_loop_and_a_stop_raises(street: kith.Database) -> None:
    watcher = kith.Watcher(street.directory)
    told(watcher)
    with kith.Stop() as stop, pytest.raises(kith.CancelledError):
        stop.request()
        watcher.next()
    threading.Timer(0.05, watcher.close).start()
    assert list(watcher) == []
    with pytest.raises(kith.InvalidArgumentError, match="closed"):
        watcher.add(1, "ann")
