"""kith query: flags, batches, pipes and signals."""

import csv
import json
import random
import re
import signal
import subprocess
from pathlib import Path

import pytest
from command import PATIENCE, lines, objects, run, words

EVERYONE = ["ann", "007", "bo", "cy"]


@pytest.mark.parametrize("flags, fields, members", [
    ("", {}, EVERYONE),
    ("-k 5", {"k": 5}, []),
    ("-d 1", {"d": 1}, []),
    ("--max-hops none", {"max_hops": None}, EVERYONE),
    ("--max-distance 200", {"max_distance": 200}, ["ann", "bo", "cy"]),
    ("--keywords go,CHESS", {"keywords": ["go", "CHESS"]}, EVERYONE),
    ("--keywords go\\,chess", {"keywords": ["go,chess"]}, []),
    ("--topics games --min-influence 0.5", {"topics": ["games"], "min_influence": 0.5}, EVERYONE),
    ("--topics games=0.9 --min-influence 0.5", {"topics": {"games": 0.9}, "min_influence": 0.5},
     []),
    ("--without bo", {"without": ["bo"]}, ["ann", "007", "cy"]),
    ("--with loner", {"with": ["loner"]}, []),
])
def test_flags_and_fields_mean_the_same(street: Path, flags: str, fields: dict[str, object],
                                        members: list[str]) -> None:
    [by_flags] = objects("query", street, "--user", "ann", *flags.split())
    [by_fields] = objects("query", street, "--batch", "-", stdin=lines([{"user": "ann"} | fields]))
    for answer in (by_flags, by_fields):
        assert (answer["members"], answer["upper_bound"]) == (members, len(members))
        assert answer["proven"] and ("reason_code" in answer) == (not members)


def test_text_says_why_each_fits(street: Path) -> None:
    text = run("query", street, "--user", "ann", "--keywords", "chess", "--metadata").stdout
    assert text.startswith("A community of 4 members around ann. Proven largest.\n")
    assert re.search(r"\n  ann +3 +1 +0\.90 +300 +chess +ANN +silk\n", text)
    assert re.search(r"\n  bo +3 +1 +0\.50 +200 +chess +BO +silk\n", text)
    assert "Cost: " in text and "Ties:" not in text
    assert "Ties:" in run("query", street, "--user", "ann", "--details").stdout
    assert run("query", street, "--user", "loner").stdout.startswith("No community around loner: ")


def test_text_shows_the_cost_that_json_does(town: Path) -> None:
    query = ("query", town / "db", "--user", "ann", "-k", 4, "--max-distance", "2mi", "--cold")
    stats = objects(*query)[0]["stats"]
    assert f"; {stats['page_accesses']} pages pinned ({stats['page_reads']} read)" in run(
        *query).stdout


def test_details_follow_the_members(street: Path) -> None:
    [answer] = objects("query", street, "--user", "ann", "--details", "--metadata")
    details = answer["details"]
    assert len({frozenset(tie) for tie in details["ties"]}) == 6
    assert details["distance"][0] == pytest.approx([0, 300, 100, 200], abs=0.01)
    assert (details["influence"][0][2], details["influence"][2][0]) == pytest.approx((0.9, 0.5))
    assert [entry["name"] for entry in answer["metadata"]] == ["ANN", "007", "BO", "CY"]


def test_explain_adds_up_and_rules_switch_off(town: Path) -> None:
    batch = ("query", town / "db", "--batch", town / "queries.jsonl", "--method", "index", "--cold",
             "--explain")
    answers = objects(*batch)
    for answer in answers:
        phases = answer["explain"]["phases"].values()
        assert sum(phase["page_reads"] for phase in phases) == answer["stats"]["page_reads"]
    relaxed = objects(*batch, "--disable", "user-keyword,node-keyword")
    assert any(a["explain"]["dropped"].get("user-keyword") for a in answers)
    assert not any(a["explain"]["dropped"].get("user-keyword") for a in relaxed)
    assert [a["upper_bound"] for a in relaxed] == [a["upper_bound"] for a in answers]
    assert "dropped by user-keyword" in run(*batch).stdout


def test_trace_holds_every_access(town: Path, tmp_path: Path) -> None:
    answers = objects("query", town / "db", "--batch", town / "queries.jsonl", "--cold",
                      "--pool-policy", "lru", "--trace", tmp_path / "trace.csv")
    with open(tmp_path / "trace.csv") as file:
        events = [row["event"] for row in csv.DictReader(file)]
    assert events.count("clear") == len(answers)
    assert events.count("read") == sum(a["stats"]["page_reads"] for a in answers)
    assert len(events) - len(answers) == sum(a["stats"]["page_accesses"] for a in answers)


def test_an_unknown_keyword_warns_once(street: Path) -> None:
    done = run("query", street, "--batch", "-", "--keywords", "polo", "--format", "json",
               stdin=lines([{"user": "ann"}, {"user": "bo"}]))
    assert done.stderr.count("polo") == 1
    assert all("polo" in json.loads(line)["warnings"][0] for line in done.stdout.splitlines())


def test_bad_queries_keep_their_place(street: Path) -> None:
    batch = "\n".join([
        "\ufeff{not json",
        '{"id": 1, "user": "ann"}\r',
        "  ",
        '{"id": "two", "user": "nobody"}',
        '{"id": [3], "user": "ann", "max_hop": 1}',
        '{"user": "' + "x" * 3_000_000 + '"}',
        '{"id": 5, "user": "bo", "k": 3}',
        '{"id": 6, "user": 7}',
    ])
    answers = objects("query", street, "--batch", "-", "-k", 9, stdin=batch, status=1)
    assert [a.get("id") for a in answers] == [None, 1, "two", [3], None, 5, 6]
    assert [a.get("error_code") or len(a["members"]) for a in answers] == [
        "invalid_argument", 0, "unknown_user", "invalid_argument", "limit_exceeded", 4,
        "unknown_user"]
    assert "5 of 7 queries failed" in run("query", street, "--batch", "-", stdin=batch,
                                          status=1).stderr
    assert run("query", street, "--batch", "-").stdout == ""


def test_a_long_batch_keeps_its_order(street: Path) -> None:
    queries = [{"id": i, "user": EVERYONE[i % 4] if i % 97 else None} for i in range(9000)]
    answers = objects("query", street, "--batch", "-", "--threads", 3, stdin=lines(queries),
                      status=1)
    assert [{"id": a["id"], "user": a.get("user")} for a in answers] == queries


def test_a_pipe_can_ask_and_listen_until_ctrl_c(street: Path) -> None:
    command = words("query", street, "--batch", "-", "--format", "json")
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as kith:
        assert kith.stdin and kith.stdout
        for user in EVERYONE:
            print(json.dumps({"user": user}), file=kith.stdin, flush=True)
            assert json.loads(kith.stdout.readline())["user"] == user
        kith.send_signal(signal.SIGINT)
        assert kith.wait(PATIENCE) == 130


def test_a_signal_gives_the_best_so_far(tmp_path: Path) -> None:
    # Among random friendships, the bound stays far above any community.
    draw = random.Random(1)
    pairs = [f"{a},{b}\n" for a in range(600) for b in range(a) if draw.random() < 0.06]
    (tmp_path / "friends.csv").write_text("from,to\n" + "".join(pairs))
    (tmp_path / "checkins.csv").write_text("user,lat,lon\n0,40.7,-74.0\n")
    run("load", tmp_path / "db", "--folder", tmp_path)
    endless = {"user": "0", "k": 2, "max_steps": 10**18}
    command = words("query", tmp_path / "db", "--batch", "-", "--format", "json", "--threads", 1)
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          text=True) as kith:
        assert kith.stdin and kith.stdout
        # Once the first has timed out and been printed, the second is under way.
        print(lines([endless | {"timeout": 0.3}, endless, endless]), file=kith.stdin, flush=True)
        assert json.loads(kith.stdout.readline())["stopped_by"] == "timeout"
        kith.terminate()
        [answer] = map(json.loads, kith.stdout)
    assert kith.returncode == 128 + signal.SIGTERM
    assert answer["stopped_by"] == "cancelled" and answer["upper_bound"] > len(answer["members"])


def test_a_closed_pipe_ends_quietly(street: Path, tmp_path: Path) -> None:
    (tmp_path / "batch").write_text(lines([{"user": "ann"}] * 5000))
    with subprocess.Popen(words("query", street, "--batch", tmp_path / "batch"),
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as kith:
        assert kith.stdout and kith.stderr
        kith.stdout.readline()
        kith.stdout.close()
        assert (kith.stderr.read(), kith.wait(PATIENCE)) == (b"", 0)


def test_a_failed_write_is_status_1(street: Path) -> None:
    for arguments in (("--help",), ("info", street), ("query", street, "--batch", "-")):
        with open("/dev/full", "w") as full:
            done = subprocess.run(words(*arguments), input=lines([{"user": "ann"}]), stdout=full,
                                  stderr=subprocess.PIPE, text=True, timeout=PATIENCE)
        assert done.returncode == 1 and "standard output" in done.stderr
    assert "cannot write" in run("query", street, "--user", "ann", "--trace", "/dev/full",
                                 status=1).stderr


def test_a_batch_that_is_one_array_is_told_what_is_wanted(street: Path) -> None:
    batch = json.dumps([{"user": "ann"}, {"user": "bo"}])
    done = run("query", street, "--batch", "-", "--format", "json", stdin=batch, status=1)
    assert "one object a line" in json.loads(done.stdout)["error"]
