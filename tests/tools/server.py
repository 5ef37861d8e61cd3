"""Starts `kith serve` on the loopback address, and calls it."""

import http.client
import json
import os
import re
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from command import PATIENCE, words

Found = TypeVar("Found")
# With these, a search of the tangle ends only when it is stopped.
ENDLESS = ("--max-steps", 10**12, "--timeout", 1000)
HARD = {"user": "u0", "max_hops": 1}


def until(find: Callable[[], Found]) -> Found:
    """Asks again and again, and returns the first result that is true."""
    deadline = time.monotonic() + PATIENCE / 4
    while not (found := find()):
        assert time.monotonic() < deadline, "it never came about"
        time.sleep(0.02)
    return found


@dataclass
class Server:
    process: subprocess.Popen[str]
    port: int
    token: str

    @property
    def address(self) -> str:
        return f"http://127.0.0.1:{self.port}/"

    def begin(self, path: str, body: object = None, **headers: str) -> http.client.HTTPConnection:
        """Sends a request, which is a GET if it has no body, and does not wait for the reply."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        text = body if body is None or isinstance(body, bytes) else json.dumps(body)
        connection.request("GET" if body is None else "POST", path, text,
                           {"Authorization": f"Bearer {self.token}"} | headers)
        return connection

    def send(self, path: str, body: object = None, **headers: str) -> tuple[int, str]:
        with closing(self.begin(path, body, **headers)) as connection:
            reply = connection.getresponse()
            return reply.status, reply.read().decode()

    def call(self, name: str, body: object, status: int = 200) -> Any:
        got, text = self.send(f"/v1/{name}", body)
        assert got == status, text
        return json.loads(text)

    def metrics(self) -> dict[str, float]:
        samples = re.findall(r"^(kith\S+) (\S+)$", self.send("/metrics")[1], re.MULTILINE)
        return {name: float(value) for name, value in samples}

    def lanes(self) -> dict[str, tuple[float, float]]:
        """By lane: how many requests run and wait there. Empty lanes are left out."""
        values = self.metrics()
        loads = {lane: (values[f'kith_requests_running{{lane="{lane}"}}'],
                        values[f'kith_requests_waiting{{lane="{lane}"}}'])
                 for lane in ("short", "medium", "long", "stopping")}
        return {lane: load for lane, load in loads.items() if any(load)}

    def await_lanes(self, **wanted: tuple[int, int]) -> None:
        until(lambda: self.lanes() == wanted)


@contextmanager
def serving(database: Path, *flags: object, token: str = "",
            under: Sequence[str] = ()) -> Iterator[Server]:
    command = [*under, *words("serve", database, "--port", 0, *flags)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True,
                          env=os.environ | {"KITH_TOKEN": token}) as process:
        try:
            assert process.stdout
            first = re.fullmatch(r"Open http://127\.0\.0\.1:(\d+)/(?:#token=(\w{32}))?\n",
                                 process.stdout.readline())
            assert first and bool(first[2]) != bool(token)
            yield Server(process, int(first[1]), first[2] or token)
            process.terminate()
            assert process.wait(PATIENCE) == 143
        finally:
            process.kill()
