"""Choices, groups over time and standing queries, through the command."""

import csv
import io
import json
import signal
import subprocess
from pathlib import Path
from typing import Any

import pytest
from command import HOSTILE, PATIENCE, lines, objects, run, words, write_network

FRIDAY = ("--near", "joe", "--within", "100m", "--min-visits", 1,
          "--days", "fri", "--hours", "18-2")


def rows(*arguments: object, status: int = 0, stdin: str = "") -> list[dict[str, str]]:
    output = run(*arguments, "--format", "csv", status=status, stdin=stdin).stdout
    return list(csv.DictReader(io.StringIO(output)))


def events_of(output: str) -> list[Any]:
    return [event for event in map(json.loads, output.splitlines()) if "searches" not in event]


@pytest.fixture
def own(tmp_path: Path) -> Path:
    """A database to change, in which ann, bo, cy and di are all friends."""
    return write_network(tmp_path, ["ann", "bo", "cy", "di"], "chess")


def test_choices_show_in_every_format(wheel: Path) -> None:
    asked = ("query", wheel, "--user", "u0", "-k", "max", "--max-hops", 1, "--prefer", "u7,nobody",
             "--alternatives", 2)
    [answer] = objects(*asked)
    assert (answer["members"], answer["k"]) == (["u0", "u7", "u8"], 3)
    teams = [answer["members"], *(other["members"] for other in answer["alternatives"])]
    assert len({member for team in teams for member in team}) == 7
    assert [(row["alternative"], row["k"], row["member"]) for row in rows(*asked)] == [
        (str(number), "3", member) for number, team in enumerate(teams) for member in team]
    text = run(*asked).stdout
    assert "around u0, at k = 3" in text and "Alternative 2: 3 members" in text
    assert f"Alternative 1: {', '.join(teams[1])}" in run(*asked, "--format", "html").stdout
    assert "is no alternative" in run("query", wheel, "--user", "u1", "--alternatives", 1).stdout


def test_a_csv_batch_keeps_one_header(wheel: Path) -> None:
    batch = lines([{"user": "u1", "max_hops": 1}, {"user": "u0", "max_hops": 1, "alternatives": 1}])
    assert len(rows("query", wheel, "--batch", "-", stdin=batch, status=1)) == 3
    listed = rows("query", wheel, "--batch", "-", "--alternatives", 0, stdin=batch)
    assert [row["alternative"] for row in listed] == list("000000111")


def test_a_blur_covers_the_alternatives(wheel: Path) -> None:
    [answer] = objects("query", wheel, "--user", "u0", "--max-hops", 1, "--alternatives", 1,
                       "--details", "--blur", 7777)
    assert answer["alternatives"][0]["details"]["distance"] == [[7777] * 3] * 3


def test_two_lists_compare_in_every_format(bar: Path, tmp_path: Path) -> None:
    earlier = tmp_path / "earlier.json"
    [before] = objects("groups", bar, *FRIDAY)
    keys = {group["members"][0]: group["key"] for group in before["groups"]}
    earlier.write_text(json.dumps(before, indent=2), "utf-8-sig", newline="\r\n")
    asked = ("groups", bar, "--without", "gus", "--since", earlier)
    [after] = objects(*asked)
    assert [(group["key"], group["change"], group["joined"], group["left"])
            for group in after["groups"]] == [(keys["ann"], "grew", ["di"], [])]
    assert after["gone"] == [{"key": keys["ed"], "members": ["ed", "flo", "gus"]}]
    assert [(row["member"], row["change"], row["member_change"]) for row in rows(*asked)][2:5] == [
        ("cy", "grew", "stayed"), ("di", "grew", "joined"), ("ed", "gone", "left")]
    text = run(*asked).stdout
    assert "Since the earlier list: 1 grew, 1 gone." in text
    assert keys["ed"] in text.split("Gone:")[1]

    # A list of an earlier release has no keys.
    bare = [{"members": group["members"]} for group in before["groups"]]
    earlier.write_text(json.dumps({"groups": bare}))
    assert objects(*asked) == [after]


@pytest.mark.parametrize(("text", "cause"), [
    ("group,member\n1,ann\n", "--format json"),
    ("", "--format json"),
    ('{"user": "ann", "members": ["ann"]}', 'no list of "groups"'),
    ('{"groups": [{"members": ["a"]}, {"key": "b"}]}', "group 2"),
    ('{"groups": [{"members": ["a", "b"]}, {"members": ["b"]}]}', '"b" twice')])
def test_a_wrong_earlier_list_is_named(bar: Path, text: str, cause: str) -> None:
    assert cause in run("groups", bar, "--since", "-", stdin=text, status=2).stderr


def test_too_few_groups_get_advice(bar: Path) -> None:
    assert "Add --suggest" in run("groups", bar, "-k", 5).stdout
    assert "-k 4  gives a group of 4" in run("groups", bar, "-k", 5, "--suggest").stdout
    [listed] = objects("groups", bar, "-k", 5, "--suggest", "--max-groups", 2)
    assert [(one["query"]["k"], one["groups"]) for one in listed["changes"]["single"]] == [(3, 2)]
    assert "changes" not in objects("groups", bar, "--suggest")[0]


def test_venues_and_keywords_go_by_their_names(bar: Path, street: Path) -> None:
    by_point = objects("groups", bar, "--near", "40.73,-73.99", *FRIDAY[2:])
    assert objects("groups", bar, *FRIDAY) == by_point
    refused = run("groups", bar, "--near", "home-ann", "--within", "1km", status=2)
    assert "public venue" in refused.stderr
    for meet, venues in (("bar", ["joe"]), ("2,Food>Bar", ["joe"]), ("Home", []), ("0,Bar", None)):
        places = objects("query", bar, "--user", "ann", "--meet", meet)[0].get("meet")
        assert (places and [place["venue"] for place in places]) == venues
    for command in (("query", street, "--user", "ann"), ("groups", street)):
        assert 'did you mean "chess"?' in run(*command, "--keywords", "chss").stderr


def test_a_watcher_follows_commits_until_it_is_stopped(own: Path, tmp_path: Path) -> None:
    batch = tmp_path / "watched.jsonl"
    batch.write_text(lines([{"id": HOSTILE[0], "user": "ann"}, {"id": 2, "groups": True}]))
    with subprocess.Popen(words("watch", own, "--batch", batch, "-k", 4), stdout=subprocess.PIPE,
                          text=True) as watcher:
        def told_up_to(sequence: int) -> dict[object, Any]:
            told = {}
            for line in map(json.loads, watcher.stdout or ()):
                if "id" in line:
                    told[line["id"]] = line
                elif line["sequence"] == sequence:
                    break
            return told

        try:
            assert len(told_up_to(0)[HOSTILE[0]]["joined"]) == 4
            run("apply", own, "-", stdin=lines([{"op": "remove_user", "user": "di"}]))
            told = told_up_to(1)
            assert (told[HOSTILE[0]]["members"], len(told[2]["gone"])) == ([], 1)
        finally:
            watcher.send_signal(signal.SIGTERM)
        assert watcher.wait(PATIENCE) == 143


def test_a_watcher_resumes_after_a_crash_in_the_middle_of_a_line(own: Path, tmp_path: Path) -> None:
    batch, log = tmp_path / "watched.jsonl", tmp_path / "told.jsonl"
    batch.write_text(lines([{"id": 1, "user": "ann", "prefer": ["di"], "max_size": 3},
                            {"id": 2, "user": "bo"}, {"id": 3, "groups": True}]))
    first = run("watch", own, "--batch", batch, "--once").stdout
    log.write_text(first + '{"id": 2, "sequence": 1, "members": ["b')
    joins = [{"op": "set_arc", "from": "ed", "to": other} for other in ("ann", "bo")]
    run("apply", own, "-", stdin=lines([joins]))
    for expected in ([2, 3], []):
        before = log.read_text()
        with open(log, "a") as output:
            subprocess.run(words("watch", own, "--batch", batch, "--once", "--resume", log),
                           stdout=output, check=True, timeout=PATIENCE)
        added = log.read_text()[len(before):]
        assert added.startswith("\n") == (not before.endswith("\n"))
        assert sorted(event["id"] for event in events_of(added.strip())) == expected
    for wrong in (batch.read_text(), first.replace("\n", "\r"), first.replace(": 0", ": NaN")):
        log.write_text(wrong, newline="")
        assert "line 1" in run("watch", own, "--batch", batch, "--resume", log, status=1).stderr


def test_a_resume_outranks_told_and_reads_past_zeros(own: Path, tmp_path: Path) -> None:
    log = tmp_path / "told.jsonl"
    query = {"id": 1, "user": "ann"}
    told = run("watch", own, "--batch", "-", "--once", stdin=lines([query])).stdout.splitlines()[0]
    members = json.loads(told)["members"]

    def resume(own_told: object) -> list[Any]:
        return events_of(run("watch", own, "--batch", "-", "--once", "--resume", log,
                             stdin=lines([query | {"told": own_told}])).stdout)

    log.write_text(told + "\0" * 9)
    assert resume(["ann", "nobody"]) == resume(None) == []
    log.write_text(lines([{"id": 1, "sequence": 0, "error": "gone", "error_code": "bad_input"}]))
    for own_told in (members, json.loads(told)):
        assert [(event["members"], event["joined"]) for event in resume(own_told)] == [
            (members, [])]


def test_a_query_that_resumes_without_its_topic_stays(own: Path) -> None:
    batch = [{"id": 1, "user": "ann", "topics": {"lost": 1}, "told": ["ann", "bo", "cy"]}]
    done = run("watch", own, "--batch", "-", "--once", stdin=lines(batch), status=1)
    [event] = events_of(done.stdout)
    assert (event["error_code"], event["sequence"]) == ("unknown_topic", 0)


def test_a_resume_tells_that_a_query_has_recovered(own: Path, tmp_path: Path) -> None:
    log = tmp_path / "told.jsonl"
    log.touch()

    def resume(status: int, **fields: object) -> list[Any]:
        batch = lines([{"id": 1, "user": "ann"} | fields, {"id": 2, "groups": True} | fields])
        output = run("watch", own, "--batch", "-", "--once", "--resume", log, stdin=batch,
                     status=status).stdout
        log.write_text(log.read_text() + output)
        return sorted(events_of(output), key=lambda event: event["id"])

    members = resume(0)[0]["members"]
    for _ in range(2):
        assert [(event["error_code"], event["sequence"]) for event in resume(1, about="jazz")] == [
            ("invalid_argument", 0)] * 2
    crew, groups = resume(0)
    assert (crew["members"], crew["joined"], groups["groups"][0]["change"]) == (members, [], "same")
    assert resume(0) == []


@pytest.mark.parametrize("is_default", [False, True])
def test_a_watcher_follows_a_venue_that_moves(own: Path, tmp_path: Path, is_default: bool) -> None:
    def move(x: float) -> None:
        run("apply", own, "-", stdin=lines([{"op": "set_venue", "venue": "bar", "x": x, "y": 0}]))

    move(0)
    run("apply", own, "-", stdin=lines([
        {"op": "add_checkin", "user": user, "venue": "bar"} for user in ("ann", "bo", "cy")]))
    batch = tmp_path / "watched.jsonl"
    batch.write_text(lines([{"id": 1, "user": "ann", "within": 50, "min_visits": 1}
                            | ({} if is_default else {"near": "bar"})]))
    command = words("watch", own, "--batch", batch, *(("--near", "bar") if is_default else ()))
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as watcher:
        try:
            told = map(json.loads, watcher.stdout or ())
            assert next(told)["members"] == ["ann", "bo", "cy"] and "id" not in next(told)
            move(300)  # Its regulars move with it, to where di lives.
            assert next(told)["members"] == ["ann", "bo", "cy", "di"]
        finally:
            watcher.kill()


def test_a_bad_standing_query_leaves_the_others(own: Path) -> None:
    batch = [{"id": 1, "user": "ann"}, {"user": "bo"}, {"id": 1, "user": "cy"},
             {"id": 4, "user": "di", "max_hop": 1}, {"id": 5, "groups": True, "user": "ann"}]
    done = run("watch", own, "--batch", "-", "--once", stdin=lines(batch), status=1)
    assert [event.get("error_code") for event in events_of(done.stdout)] == [
        "invalid_argument", "already_exists", "invalid_argument", "invalid_argument", None]
    assert "no query" in run("watch", own, "--batch", "-", status=1).stderr
