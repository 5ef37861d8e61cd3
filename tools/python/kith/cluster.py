"""Spreads queries over the workers of a Dask cluster.

Each machine needs the database's directory at the same path: a copy, or one that they share.
Answers come back in order, all from one sequence number, and Dask runs again whatever a lost worker
took with it.

>>> with distributed.Client("scheduler:8786") as client:
...     frame = kith.to_frame(kith.cluster.query_all(client, "/data/town.db", k=4))
"""
from __future__ import annotations

import collections
import functools
import itertools
import os
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from kith._arguments import Path, each_query, native
from kith.answer import Answer
from kith.database import Database
from kith.errors import Error, InvalidArgumentError, NotFoundError

if TYPE_CHECKING:
    from distributed import Client

    from kith.database import Queries

_TASKS_AHEAD_PER_THREAD = 4
_LOADS_KEPT_OPEN = 8
_TRIES_TO_AGREE = 5


class _Load(NamedTuple):
    """What a worker is to open. Without a load id, whichever commit is the newest."""
    directory: str
    pool_size: int | str | None
    load_id: str | None = None
    sequence: int | None = None


# In each worker.
_open_loads: dict[_Load, Database] = {}
_opening = threading.Lock()


def query_batch(client: Client, directory: Path, queries: Queries, *, chunk: int = 500,
                pool_size: int | str | None = None, **defaults: Any) -> Iterator[Answer | Error]:
    """As `Database.query_batch`, with `chunk` queries in a task. A bad query yields its error.

    `queries` is read as the answers are, so it may be larger than memory.
    """
    pending = each_query(queries)
    chunks = iter(lambda: list(itertools.islice(pending, chunk)), [])
    load, _ = _choose_load(client, directory, pool_size, chunk)
    defaults = native(defaults)
    tasks = (functools.partial(_answer_queries, load, some, defaults) for some in chunks)
    return _in_order(client, tasks)


def query_all(client: Client, directory: Path, *, chunk: int = 500,
              pool_size: int | str | None = None, **limits: Any) -> Iterator[Answer]:
    """As `Database.query_all`, with `chunk` users in a task."""
    load, users = _choose_load(client, directory, pool_size, chunk)
    limits = native(limits)
    tasks = (functools.partial(_answer_users, load, first, chunk, limits)
             for first in range(0, users, chunk))
    return _in_order(client, tasks)


def _choose_load(client: Client, directory: Path, pool_size: int | str | None,
                 chunk: int) -> tuple[_Load, int]:
    """Asks a worker, since this machine may have no copy.

    All the others open that snapshot at once, since a writer soon makes it impossible.
    """
    if chunk < 1:
        raise InvalidArgumentError(f"chunk: {chunk} is not a whole number of 1 or more")
    wanted = _Load(os.path.abspath(directory), pool_size)
    for _ in range(_TRIES_TO_AGREE):
        chosen: tuple[_Load, int] = _submit(client, functools.partial(_describe, wanted)).result()
        if all(client.run(functools.partial(_can_open, chosen[0]), on_error="ignore").values()):
            break
    return chosen


def _submit(client: Any, task: Callable[[], object]) -> Any:
    # The arguments are inside the task, or Dask would take ids and tuples for its own keys.
    return client.submit(task, pure=False)


def _in_order(client: Any, tasks: Iterable[Callable[[], list[Any]]]) -> Iterator[Any]:
    """Keeps every worker busy, with few results waiting."""
    ahead = _TASKS_AHEAD_PER_THREAD * max(sum(client.nthreads().values()), 1)
    futures: collections.deque[Any] = collections.deque()
    for task in tasks:
        futures.append(_submit(client, task))
        if len(futures) > ahead:
            yield from futures.popleft().result()
    while futures:
        yield from futures.popleft().result()


def _database(load: _Load) -> tuple[_Load, Database]:
    """Opens the load, unless this process has it open."""
    with _opening:
        for known, database in _open_loads.items():
            if known == load or (_Load(*known[:2]) == load and database.is_current()):
                return known, database
        database = _open(load)
        found = load._replace(load_id=database.info()["load_id"], sequence=database.sequence)
        if load.load_id not in (None, found.load_id):
            raise NotFoundError(
                f"the batch began on load {load.load_id}, but a worker has load {found.load_id} "
                f"in {load.directory}; give every machine the same copy, and run it again")
        _close_old_loads(found)
        _open_loads[found] = database
        return found, database


def _open(load: _Load) -> Database:
    """Keeps a warm pool where it can."""
    for known, database in reversed(_open_loads.items()):
        if known[:2] == load[:2]:
            if load.sequence in (None, (newest := database.latest()).sequence):
                return newest
            break
    return Database(load.directory, pool_size=load.pool_size, sequence=load.sequence)


def _can_open(load: _Load) -> bool:
    try:
        _database(load)
    except Error:
        return False
    return True


def _close_old_loads(newest: _Load) -> None:
    """A replaced load takes disk while it is open. The latest stays, as a call may be using it."""
    replaced = [load for load in _open_loads
                if load.directory == newest.directory and load.load_id != newest.load_id]
    for load in replaced:
        if load.load_id != replaced[-1].load_id:
            del _open_loads[load]
    if len(_open_loads) == _LOADS_KEPT_OPEN:
        del _open_loads[next(iter(_open_loads))]


def _describe(load: _Load) -> tuple[_Load, int]:
    found, database = _database(load)
    return found, len(database)


# Dask runs a task on each of a worker's threads, so each task takes one.

def _answer_queries(load: _Load, queries: Queries,
                    defaults: Mapping[str, Any]) -> list[Answer | Error]:
    return _database(load)[1].query_batch(queries, threads=1, return_errors=True, **defaults)


def _answer_users(load: _Load, first: int, count: int, limits: Mapping[str, Any]) -> list[Answer]:
    database = _database(load)[1]
    barred = set(limits.get("without") or ())
    users = [user for user in database.users(first, count) if user.encode() not in barred]
    return database.query_batch(users, threads=1, return_errors=False, **limits)
