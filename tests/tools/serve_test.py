"""The HTTP API of `kith serve`."""

import http.client
import json
import re
import resource
import select
import shutil
import socket
import subprocess
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import pytest
from command import HOSTILE, PATIENCE, lines, objects, run
from server import ENDLESS, HARD, Server, serving, until

FORMATS = ["text", "csv", "html", "geojson", "graphml"]
# What the bar's database holds of its users and their homes.
SECRETS = re.compile("home-|73\\.9713|ANN|knitting|\"name\"\\]")


@pytest.fixture(scope="module")
def server(town: Path) -> Iterator[Server]:
    with serving(town / "db", "--allow-host", "kith.test") as started:
        yield started


@pytest.fixture
def own_bar(bar: Path, tmp_path: Path) -> Path:
    """A copy, in which ann's circle has one keyword and ed another."""
    database = Path(shutil.copytree(bar, tmp_path / "db"))
    run("apply", database, "-", stdin=lines([[
        {"op": "add_keyword", "user": user, "keyword": "chess" if user == "ed" else "knitting"}
        for user in ("ann", "bo", "cy", "di", "ed")]]))
    return database


def friendship(u: str, v: str) -> dict[str, str]:
    return {"op": "set_arc", "from": u, "to": v}


def without_cost(answer: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in answer.items() if name != "stats"}


def next_event(stream: http.client.HTTPResponse) -> Any:
    while not (line := stream.readline()).startswith(b"data: "):
        assert line, "the stream has ended"
    assert stream.readline() == b"\n"
    return json.loads(line[6:])


def send_raw(server: Server, request: bytes) -> bytes:
    with socket.create_connection(("127.0.0.1", server.port), PATIENCE) as client:
        client.sendall(request)
        return client.makefile("rb").read()


def test_each_route_gives_the_commands_json(server: Server, town: Path) -> None:
    database = town / "db"
    queries = [json.loads(line) | {"id": [at]}
               for at, line in enumerate((town / "queries.jsonl").read_text().splitlines())]
    printed = objects("query", database, "--batch", "-", stdin=lines(queries))
    with ThreadPoolExecutor(8) as clients:
        served = list(clients.map(lambda query: server.call("query", query), queries))
    assert list(map(without_cost, served)) == list(map(without_cost, printed))

    for name, body, flags in [
            ("query", {"user": "ann", "max-hops": 1, "details": True, "meet": 2},
             ["--user", "ann", "--max-hops", 1, "--details", "--meet", 2]),
            ("groups", {"k": 7, "max_groups": 2}, ["-k", 7, "--max-groups", 2]),
            ("suggest", {"figures_only": True}, ["--figures-only"]),
            ("topics", {"format": "json"}, []), ("info", {}, []),
            ("find", {"text": "an", "limit": 3}, ["an", "--limit", 3])]:
        expected = without_cost(objects(name, database, *flags)[0])
        hidden = {"metadata": []} if name == "info" else {}
        assert without_cost(server.call(name, body)) == expected | hidden
    assert [server.call("users", {"prefix": "an"})] == objects("users", database, "--prefix", "an")
    other = server.call("query", {"user": "ann"})["members"][1]
    distance = server.call("distance", {"u": "ann", "v": other})
    assert [distance] == objects("distance", database, "ann", other)
    assert distance["distance"] == pytest.approx(
        float(run("distance", database, "ann", other).stdout))
    assert server.send("/v1/query", {"user": "ann", "format": "csv"}) == (
        200, run("query", database, "--user", "ann", "--format", "csv").stdout)


@pytest.mark.parametrize("name, body, status, complaint", [
    ("query", {"user": "nobody"}, 404, "nobody"),
    ("query", {}, 400, "user"),
    ("query", [], 400, "a JSON object"),
    ("query", b'{"user": ', 400, "not valid JSON"),
    ("query", b"[" * 100, 400, "nested"),
    ("query", {"user": "ann", "max_hop": 1}, 400, 'did you mean "max_hops"'),
    ("query", {"user": "ann", "topics": ["fod"]}, 400, "food"),
    ("query", {"user": "ann", "timeout": -1}, 400, "timeout"),
    *(("query", {"user": "ann", option: 1}, 400, "unknown option")
      for option in ("threads", "cold", "pool_size", "trace", "log", "batch", "disable")),
    ("query", {"user": "ann", "why_not": ["ann"] * 101}, 400, "at most 100"),
    ("query", {"user": "ann", "without": ["x"] * 10_001}, 400, "10000"),
    ("query", {"user": "ann", "keywords": ["x"] * 9, "cover": ["x"] * 8}, 403, "keywords"),
    ("groups", {"keywords": ["x"] * 17}, 403, "--reveal keywords"),
    ("query", {"user": "ann", "meet": 11}, 403, "--reveal places"),
    ("groups", {"meet": ["Bar", 11]}, 403, "--reveal places"),
    ("groups", {"threads": 64}, 400, "unknown option"),
    ("groups", {"since": "queries.jsonl"}, 400, "not valid JSON"),
    ("suggest", {"log": "queries.jsonl"}, 400, "unknown option"),
    ("info", {"user": "ann"}, 400, "no option"),
    ("distance", {"u": "ann"}, 400, "required"),
    ("find", {"text": " "}, 400, "from 1"),
    ("watch", [{"user": "ann"}], 400, "query 1"),
    ("apply", friendship("ann", "bo"), 403, "--write"),
    ("export", {}, 404, "/openapi.json"),
])
def test_a_bad_request_is_named(server: Server, name: str, body: object, status: int,
                                complaint: str) -> None:
    reply = server.call(name, body, status)
    assert complaint in reply["error"] and reply["error_code"]


def test_the_token_and_the_host(server: Server, street: Path) -> None:
    paths = [*json.loads(server.send("/openapi.json")[1])["paths"], "/page/start", "/page/query",
             "/page/groups", "/page/roads", "/page/recipes", "/page/commits"]
    wrong = ["", "Bearer", "Bearer ", f"Basic {server.token}", f"Bearer {server.token[:-1]}",
             f"Bearer {server.token * 2}"]
    for path in set(paths) - {"/health"}:
        assert {server.send(path, {}, Authorization=given)[0] for given in wrong} == {401}
    for path in ("/", "/page.js", "/page.css", "/health", "/openapi.json"):
        status, text = server.send(path, Authorization="")
        assert status == 200 and server.token not in text
        for host in ("other.test", "localhost.other.test", "127.0.0.1.other.test", ""):
            assert server.send(path, Host=host)[0] == 403
    for host in ("localhost:1", "LOCALHOST", "[::1]:80", "kith.test:443"):
        assert server.send("/v1/info", {}, Host=host)[0] == 200
    assert server.send("/v1/info")[0] == server.send("/metrics", {})[0] == 405
    with serving(street, token="a-token/that+was=chosen") as chosen:
        assert chosen.call("info", {})["users"] == 5


def test_what_cannot_start_says_why(server: Server, street: Path,
                                    monkeypatch: pytest.MonkeyPatch) -> None:
    assert "--port 0" in run("serve", street, "--port", server.port, status=1).stderr
    assert "IP address" in run("serve", street, "--host", "my host", status=2).stderr
    assert "metadata" in run("serve", street, "--reveal", "all", status=2).stderr
    assert "nowhere" in run("serve", "nowhere", "--port", 0, status=1).stderr
    monkeypatch.setenv("KITH_TOKEN", "short")
    assert "20 characters" in run("serve", street, "--port", 0, status=2).stderr


def test_the_limits_on_heads_and_bodies(street: Path) -> None:
    with serving(street, "--max-body", "1K") as small:
        head = (f"POST /v1/info HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n"
                f"Authorization: Bearer {small.token}\r\n").encode()
        assert small.send("/v1/info", b"{}".ljust(1024))[0] == 200
        for size in (1025, 20 << 20):
            assert "1024 bytes" in small.call("info", b"{}".ljust(size), 413)["error"]
        chunked = head + b"Transfer-Encoding: chunked\r\n\r\n2\r\n{}\r\n"
        for rest, status in [(b"0\r\n\r\n", b"200"),
                             ((b"200\r\n" + b" " * 512 + b"\r\n") * 2 + b"0\r\n\r\n", b"413")]:
            assert send_raw(small, chunked + rest).split()[1] == status
        expecting = send_raw(small, head + b"Expect: 100-continue\r\nContent-Length: 2\r\n\r\n{}")
        assert re.findall(rb"HTTP/1.1 (\d+)", expecting) == [b"100", b"200"]
        assert send_raw(small, head + b"X: " + b"x" * 40_000 + b"\r\n\r\n").split()[1] == b"431"
        assert send_raw(small, b"hello\x01\r\n\r\n").split()[1] == b"400"
        two = head.replace(b"close", b"keep-alive") + b"\r\n" + head + b"\r\n"
        assert send_raw(small, two).count(b"200 OK") == 2


def replies_that_might_tell(server: Server, **shown: object) -> Iterator[str]:
    ann = {"user": "ann", "meet": 5} | shown
    for path, body in [
            *(("/v1/query", ann | {"format": name, "details": True}) for name in FORMATS),
            *(("/v1/groups", {"format": name, "meet": 5} | shown) for name in FORMATS),
            ("/v1/query", ann | {"keywords": ["chess"], "suggest": True, "why_not": ["ed"]}),
            ("/v1/groups", {"keywords": ["chess"], "suggest": True} | shown),
            ("/page/query", ann | {"alternatives": 1}), ("/page/groups", {"meet": 5} | shown),
            ("/v1/suggest", {"user": "ann"}), ("/v1/topics", {"between": ["ann", "bo"]}),
            ("/v1/find", {"text": "ho"}), ("/v1/find", {"text": "ann"}), ("/v1/users", {}),
            ("/v1/info", {}), ("/page/start", {})]:
        status, text = server.send(path, body)
        assert status == 200, text
        yield text


def test_nothing_is_revealed_unless_allowed(own_bar: Path) -> None:
    with serving(own_bar) as closed:
        assert [text for text in replies_that_might_tell(closed) if SECRETS.search(text)] == []
        assert "items" not in closed.call("topics", {"between": ["ann", "bo"]})["arcs"][0]
        assert not any("keywords" in trial["query"]
                       for trial in closed.call("suggest", {})["queries"])
        for path in ("/v1/query", "/v1/groups", "/page/query", "/page/groups"):
            for more in ({"reveal": ["places"]}, {"reveal": ["keywords"]}, {"metadata": True},
                         {"metadata": 1}):
                user = {"user": "ann"} if path.endswith("query") else {}
                assert closed.send(path, user | more)[0] == 403
        pair = {"k": 2, "max_size": 2, "meet": 1}
        answer = closed.call("query", pair | {"user": "ann", "alternatives": 1})
        assert "three or more" in answer["warnings"][0]
        assert "joe" not in json.dumps([answer, closed.call("groups", pair)])
        closed.call("users", {"where": {"nam": "ANN"}}, 403)
        closed.call("find", {"text": "ANN", "metadata": True}, 403)
        closed.call("watch", {"id": 1, "user": "ann", "reveal": ["places"]}, 403)
        closed.call("query", {"user": "ann", "near": "home-ann", "within": 100}, 400)
        assert closed.call("find", {"text": "knit"})["keywords"][0]["text"] == "knitting"
    with serving(own_bar, "--reveal", "places,keywords,metadata") as opened:
        told = "".join(replies_that_might_tell(opened, reveal=["places", "keywords"],
                                               metadata=True))
        assert len(set(SECRETS.findall(told))) == 5
        assert "items" in opened.call("topics", {"between": ["ann", "bo"]})["arcs"][0]
        assert opened.call("query", pair | {"user": "ann", "meet": 99, "keywords": [
            "knitting", *"abcdefghijklmnop"]})["meet"][0]["venue"] == "joe"
        assert opened.call("users", {"where": {"name": "ANN"}}) == ["ann"]
    with serving(own_bar, "--reveal", "keywords") as half:
        assert half.call("query", {"user": "ann", "reveal": ["keywords"]})["keywords"]
        half.call("query", {"user": "ann", "reveal": ["keywords", "places"]}, 403)


def test_a_private_venue_is_as_unknown_as_one_that_is_not_there(own_bar: Path) -> None:
    run("compact", own_bar, "--learn-influence")
    ann = {"user": "ann"}
    routes = [("/v1/query", ann), ("/v1/groups", {}), ("/v1/suggest", ann), ("/v1/topics", {}),
              ("/page/query", ann), ("/page/groups", {}), ("/v1/watch", ann | {"id": 1})]

    def told(server: Server, path: str, body: dict[str, Any], item: str) -> tuple[int, str]:
        with closing(server.begin(path, body | {"item": item})) as connection:
            with connection.getresponse() as reply:
                return reply.status, reply.readline().decode().replace(item, "ID")

    with serving(own_bar) as closed, serving(own_bar, "--reveal", "places") as opened:
        for route in routes:
            unknown = told(closed, *route, "home-nobody")
            assert "unknown item" in unknown[1]
            assert told(closed, *route, "home-ann") == unknown
            for status, text in (told(closed, *route, "joe"), told(opened, *route, "home-ann")):
                assert status == 200 and "unknown item" not in text


def test_a_standing_query_loses_a_venue_that_turns_private(own_bar: Path) -> None:
    run("compact", own_bar, "--learn-influence")
    standing = {"id": 1, "user": "ann", "item": "joe"}
    with serving(own_bar) as closed, closing(closed.begin("/v1/watch", standing)) as connection:
        with connection.getresponse() as stream:
            assert next_event(stream)["members"] and "id" not in next_event(stream)
            run("apply", own_bar, "-", stdin=lines([[
                {"op": "remove_checkins", "user": user, "until": "2024-03-03"}
                for user in ("cy", "di", "ed", "flo", "gus")]]))
            assert "unknown item" in next_event(stream)["error"]


@pytest.mark.parametrize("flags, cause", [(("--max-steps", 50), "max_steps"),
                                          (("--max-steps", 10**12, "--timeout", 0.2), "timeout")])
def test_no_request_raises_the_budget(tangle: Path, flags: tuple[object, ...], cause: str) -> None:
    with serving(tangle, *flags) as limited:
        for budget in ({}, {"max_steps": 10**13, "timeout": 1e6},
                       {"max_steps": None, "timeout": None}, {"max-steps": 10**13}):
            assert limited.call("query", HARD | budget)["stopped_by"] == cause
        assert limited.call("query", HARD | {"max_steps": 1})["stats"]["steps"] <= 1
        greedy = {"max_hops": 1, "max_steps": 10**13, "timeout": 1e6}
        groups = limited.call("groups", greedy | {"max_groups": 1})
        assert cause in json.dumps(groups)
        with closing(limited.begin("/v1/watch", HARD | greedy | {"id": 1})) as watching:
            assert next_event(watching.getresponse())["proven"] is False


def test_hard_queries_wait_apart_and_stop_at_a_hang_up(tangle: Path) -> None:
    with serving(tangle, *ENDLESS, "--threads", 1) as busy:
        advised = HARD | {"why_not": ["ann"] * 100, "format": "text"}
        hard = [busy.begin("/v1/query", advised) for _ in range(8)]  # more than can run at once
        until(lambda: "long" in (lanes := busy.lanes()) and "short" not in lanes)
        assert busy.call("query", {"user": "ann"})["members"] == ["ann", "bo", "cy"]
        assert sum(map(sum, busy.lanes().values())) >= 7
        for connection in hard:
            connection.close()
        busy.await_lanes()


def test_waiting_has_limits(tangle: Path) -> None:
    with serving(tangle, *ENDLESS, "--threads", 1, "--max-waiting", 1) as busy:
        hard = [busy.begin("/v1/query", HARD)]
        busy.await_lanes(long=(1, 0))
        hard.append(busy.begin("/v1/query", HARD))
        busy.await_lanes(long=(1, 1))
        with closing(busy.begin("/v1/query", HARD)) as one_too_many:
            reply = one_too_many.getresponse()
            assert (reply.status, reply.getheader("Retry-After")) == (503, "1")
        for connection in hard:
            connection.close()


def test_idle_connections_shut_nobody_out(street: Path) -> None:
    with serving(street) as crowded, ExitStack() as sockets:
        idle = [sockets.enter_context(socket.create_connection(("127.0.0.1", crowded.port), 5))
                for _ in range(530)]
        assert crowded.call("info", {})["users"] == 5
        assert any(select.select(idle[:100], [], [], 5)[0])


def test_standing_queries_stream(own_bar: Path) -> None:
    standing = [{"id": "a", "user": "ann"}, {"id": 2, "groups": True, "min_size": 5}]
    with serving(own_bar, "--max-streams", 1, "--max-standing", 2) as watched:
        with closing(watched.begin("/v1/watch", standing)) as connection:
            with connection.getresponse() as stream:
                assert stream.getheader("Content-Type") == "text/event-stream"
                first = {event.get("id"): event for event in (next_event(stream) for _ in "abc")}
                assert first["a"]["members"] == ["ann", "bo", "cy", "di"]
                assert first[2]["groups"] == [] and first[None]["sequence"] == 1
                assert watched.call("watch", [], 503)["error_code"] == "busy"
                run("apply", own_bar, "-", stdin=lines([[
                    friendship(HOSTILE[0], user) for user in ("ann", "bo")]]))
                later = {event.get("id"): event for event in (next_event(stream) for _ in "abc")}
                assert later["a"]["joined"] == [HOSTILE[0]] and len(later[2]["groups"]) == 1
        assert HOSTILE[0] in watched.call("query", {"user": "ann"})["members"]
        until(lambda: watched.metrics()["kith_streams"] == 0)
        assert "2 standing" in watched.call("watch", [*standing, {"id": 3}], 503)["error"]


def test_commits_share_syncs(own_bar: Path, tmp_path: Path) -> None:
    trace = tmp_path / "trace"
    # With -D the server stays the child, and so gets the signal that ends it.
    slow_disk = ["strace", "-D", "-f", "--seccomp-bpf", "-o", str(trace), "-e", "trace=fdatasync",
                 "-e", "inject=fdatasync:delay_exit=50000"]
    with serving(own_bar, "--write", under=slow_disk) as writer, ThreadPoolExecutor(16) as clients:
        commits = clients.map(lambda n: writer.call("apply", friendship(f"new{n}", "ann")),
                              range(64))
        assert sorted(commit["sequence"] for commit in commits) == list(range(2, 66))
        assert writer.call("apply", {"op": "expect", "sequence": 1}, 409)["error_code"]
        assert "did you mean" in writer.call("apply", {"op": "set_ark"}, 400)["error"]
    until(lambda: "+++ exited with 143" in trace.read_text())
    assert 0 < trace.read_text().count("fdatasync(") < 32


def test_health_tells_a_stopped_writer(own_bar: Path) -> None:
    with serving(own_bar, "--write") as writer:
        assert writer.send("/health", Authorization="") == (200, '{"status": "ok"}\n')
        assert writer.metrics()["kith_writer_running"] == 1
        resource.prlimit(writer.process.pid, resource.RLIMIT_FSIZE, (1, 1))
        for _ in range(2):
            assert writer.call("apply", friendship("ann", "ed"), 500)["error_code"] == "io"
        assert writer.send("/health", Authorization="") == (503, '{"status": "writer_stopped"}\n')
        assert json.loads(writer.send("/health")[1])["writer"]["error_code"] == "io"
        assert writer.metrics()["kith_writer_running"] == 0
        assert len(writer.call("query", {"user": "ann"})["members"]) == 4
    with serving(own_bar) as reader:
        shutil.rmtree(own_bar)
        assert reader.send("/health", Authorization="") == (503, '{"status": "unreadable"}\n')
        assert reader.metrics()["kith_database_readable"] == 0


def test_sigterm_finishes_what_was_acknowledged(tangle: Path, tmp_path: Path) -> None:
    database = Path(shutil.copytree(tangle, tmp_path / "db"))
    with serving(database, "--write", *ENDLESS) as writer, ThreadPoolExecutor(4) as clients:
        def sign_up(client: int) -> list[str]:
            acknowledged: list[str] = []
            try:
                while True:
                    user = f"new {client} {len(acknowledged)}"
                    status, _ = writer.send("/v1/apply", friendship(user, "ann"))
                    assert status in (200, 503)
                    acknowledged += [user] if status == 200 else []
            except (ConnectionError, http.client.HTTPException):
                return acknowledged

        idle, hard = writer.begin("/health"), writer.begin("/v1/query", HARD)
        stream = writer.begin("/v1/watch", []).getresponse()
        signing_up = clients.map(sign_up, range(4))
        until(lambda: writer.lanes().keys() & {"medium", "long"})
        until(lambda: writer.metrics()["kith_commits_total"] > 20)
        writer.process.terminate()
        assert json.load(hard.getresponse())["stopped_by"] == "cancelled"
        assert stream.read().startswith(b"data: ")
        acknowledged = sorted(user for users in signing_up for user in users)
        assert writer.process.wait(PATIENCE) == 143
        idle.close()
    assert objects("users", database, "--prefix", "new") == [acknowledged]


def test_metrics_are_in_prometheus_form(street: Path) -> None:
    with serving(street) as counted:
        for user, status in (("ann", 200), ("ann", 200), ("nobody", 404)):
            counted.call("query", {"user": user}, status)
        counted.send('/no"such/path')
        text, values = counted.send("/metrics")[1], counted.metrics()
    typed = re.findall(r"^# TYPE (\w+) (?:counter|gauge|histogram)$", text, re.MULTILINE)
    assert len(typed) == len(set(typed))
    for line in text.splitlines():
        sample = re.fullmatch(r'(\w+?)(_bucket|_sum|_count)?(\{(\w+="[^"\\]+",?)+\})? [\d.e-]+',
                              line)
        assert line.startswith("# ") or (sample and sample[1] in typed), line
    assert values['kith_requests_total{route="/v1/query",status="200"}'] == 2
    assert values['kith_requests_total{route="other",status="404"}'] == 1
    assert values['kith_request_seconds_bucket{route="/v1/query",le="+Inf"}'] == 3
    assert values["kith_page_reads_total"] > 0


def test_the_openapi_document_is_true(server: Server) -> None:
    text = server.send("/openapi.json")[1]
    document = json.loads(text)
    assert set(re.findall(r'schemas/(\w+)"', text)) == set(document["components"]["schemas"])
    bodies = {path: item["post"]["requestBody"]["content"]["application/json"]["schema"]
              for path, item in document["paths"].items() if "post" in item}
    flags = set(re.findall(r"^  --?([\w-]+)", run("query", "--help").stdout, re.MULTILINE))
    not_served = {"all-users", "as-published", "batch", "cold", "direct", "direct-reads", "disable",
                  "follow", "log", "pool-policy", "pool-size", "refinement", "threads", "trace"}
    assert set(bodies["/v1/query"]["properties"]) == {"id"} | {
        flag.replace("-", "_") for flag in flags - not_served}

    assert all(field.keys() & {"type", "enum", "oneOf", "$ref"} or name == "id"
               for body in bodies.values() for name, field in body.get("properties", {}).items())

    # A value of the documented type may be out of range, but is never of the wrong type.
    samples = {"boolean": False, "integer": 2, "number": 0.5, "object": {}, "string": "2"}
    for name, field in bodies["/v1/query"]["properties"].items():
        kinds, item = field.get("type", []), field.get("items", {})
        items = item.get("enum") or ["2" if item.get("type") == "string" else 2] * 2
        for kind in {kinds} if isinstance(kinds, str) else set(kinds) - {"null"}:
            body = {"user": "ann", name: items if kind == "array" else samples[kind]}
            error = json.loads(server.send("/v1/query", body)[1]).get("error", "")
            assert "expected" not in error and "unknown option" not in error, (name, error)


@pytest.mark.parametrize("body", [
    {"user": HOSTILE[4], "with": HOSTILE[:3], "without": HOSTILE[5:], "max_hops": None,
     "friends_only": True, "topics": {"games": 0.5}, "near": [100, 0], "within": 500, "meet": 1},
    {"keywords": [HOSTILE[0]], "without": HOSTILE[5:], "max_groups": 1, "details": True}])
def test_recipes_ask_the_same_question(hostile: Path, body: dict[str, Any]) -> None:
    with serving(hostile) as cook:
        recipes = json.loads(cook.send("/page/recipes", body | {"base": cook.address})[1])
        assert cook.token not in str(recipes)
        answer = cook.call("query" if "user" in body else "groups", body)
        assert len(answer.get("groups", [answer])[0]["members"]) == 5
        for line in (f"{recipes['command']} --format json", recipes["curl"]):
            done = subprocess.run(
                ["bash", "-c", line], capture_output=True, check=True, timeout=PATIENCE,
                env={"PATH": f"{Path(cook.process.args[0]).parent}:/usr/bin",
                     "KITH_TOKEN": cook.token})
            assert without_cost(json.loads(done.stdout)) == without_cost(answer)
