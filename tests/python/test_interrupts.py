"""Another thread sends each Ctrl-C, which it can do only if the call has let go of the GIL."""
import asyncio
import contextlib
import os
import signal
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import networkx
import pytest
from conftest import street_tables

import kith

# The largest group within two hops in a random graph. The timeout ends a test that has failed.
ENDLESS: dict[str, Any] = {"k": 2, "max_steps": 10**18, "timeout": 30}


@pytest.fixture(scope="module")
def hard(tmp_path_factory: pytest.TempPathFactory) -> kith.Database:
    directory = tmp_path_factory.mktemp("hard") / "db"
    graph = networkx.gnp_random_graph(600, 0.06, seed=1)
    kith.load(directory, **street_tables([0, 1, 2, 3, 4]) | {"friends": graph})
    return kith.Database(directory)


@contextlib.contextmanager
def pressing_ctrl_c(again: bool) -> Iterator[None]:
    done = threading.Event()

    def press() -> None:
        while not done.wait(0.2):
            os.kill(os.getpid(), signal.SIGINT)
            if not again:
                return

    thread = threading.Thread(target=press)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


@pytest.fixture(autouse=True)
def usual_handler() -> Iterator[None]:
    """A test run in the background of a shell starts with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_raises_and_the_database_goes_on(hard: kith.Database) -> None:
    with pytest.raises(KeyboardInterrupt), pressing_ctrl_c(again=False):
        hard.query_batch([0, 1, 2], **ENDLESS)
    assert hard.query(0, k=2, max_steps=1000).stopped_by == "max_steps"


def test_ctrl_c_stops_the_search_and_reaches_the_programs_handler(hard: kith.Database) -> None:
    heard: list[int] = []
    signal.signal(signal.SIGINT, lambda number, frame: heard.append(number))
    with pytest.raises(kith.CancelledError), pressing_ctrl_c(again=True):
        hard.query(0, **ENDLESS)
    assert heard


def test_a_cancelled_task_stops_its_search(hard: kith.Database) -> None:
    ended: list[object] = []
    began = threading.Event()

    def search() -> None:
        began.set()
        try:
            ended.append(hard.query(0, threads=2, **ENDLESS))
        except kith.Error as error:
            ended.append(error.code)

    async def cancel() -> None:
        task = asyncio.create_task(kith.to_thread(search))
        await asyncio.to_thread(began.wait)
        task.cancel()
        with pytest.raises(asyncio.CancelledError):
            await task
        assert (await kith.to_thread(hard.query, 0, k=2, max_steps=1000)).stopped_by == "max_steps"

    asyncio.run(cancel())
    assert ended == ["cancelled"]


def test_a_stop_holds_only_inside_its_block(hard: kith.Database) -> None:
    stop = kith.Stop()
    answer = hard.query(0, k=2, max_steps=1000)
    stop.request()
    with stop, kith.Stop():
        assert hard.groups(k=2)["stopped_by"] == "cancelled"
        for call in (hard.check, hard.suggest, answer.to_frame,
                     lambda: next(hard.query_all(**ENDLESS))):
            with pytest.raises(kith.CancelledError):
                call()
    assert len(answer.matrix("hops")) == len(answer)


def test_an_answer_that_was_cut_short_gets_its_details_later(hard: kith.Database) -> None:
    answer = hard.query(0, k=2, max_steps=1000)
    assert not answer.proven and list(answer.to_frame().index) == answer.members


def test_ctrl_c_ends_a_load(db: Path) -> None:
    with pytest.raises(KeyboardInterrupt):
        kith.load(db, progress=lambda *_: os.kill(os.getpid(), signal.SIGINT), **street_tables())
    assert not db.exists()
