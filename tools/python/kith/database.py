"""An open database, and what it can be asked."""
from __future__ import annotations

import copy
import datetime
import json
import os
import threading
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, cast, overload

from kith import _native
from kith._arguments import (
    Id, Path, Progress, as_text, each_query, encoded, native, takes_options_of)
from kith.answer import Answer
from kith.errors import Error, InvalidArgumentError, _warn
from kith.groups import Groups, as_earlier
from kith.report import Report
from kith.table import Table

if TYPE_CHECKING:
    import pandas
    Queries: TypeAlias = Iterable[Mapping[str, Any] | Id] | pandas.DataFrame

_EPOCH = datetime.datetime(1970, 1, 1)
_ALL = 2**64 - 1


class Friend(NamedTuple):
    """`truss` is the highest k at which the friendship can be a tie. Influence is by topic."""
    id: str
    truss: int
    influence_out: dict[str, float]
    influence_in: dict[str, float]


class Checkin(NamedTuple):
    """On the globe, x is the longitude and y the latitude."""
    x: float
    y: float
    visits: int


class Visit(NamedTuple):
    """A check-in with its local time and its venue, where it has them."""
    x: float
    y: float
    visits: int
    time: datetime.datetime | None
    venue: str
    name: str
    category: str


class Database:
    """A snapshot of a database. Threads may share it, and their calls run in parallel.

    It goes on giving the same answers whatever is committed or loaded later.
    """

    def __init__(self, directory: Path, *, pool_size: int | str | None = None,
                 pool_policy: Literal["clock", "lru"] | None = None, direct: bool = False,
                 sequence: int | None = None) -> None:
        """`pool_size` is in bytes, or such as "1G". `direct` reads past the system's cache.

        `sequence` opens as of one of the last moments' commits, or raises NotFoundError.
        """
        self.directory = os.fspath(directory)
        options = native({"pool_size": pool_size, "pool_policy": pool_policy, "direct": direct,
                          "sequence": sequence})
        self._handle: _native.Database | None = _native.Database(encoded(directory), options)
        self._info = self.info()

    def close(self) -> None:
        """Lets go of the files. Answers keep them open for as long as they live."""
        self._handle = None

    def __enter__(self) -> Database:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __len__(self) -> int:
        return int(self._info["users"])

    def __contains__(self, user: object) -> bool:
        return self._open().has_user(as_text(user))

    def __repr__(self) -> str:
        return f"<kith.Database {self.directory!r}: {len(self):,} users>"

    @takes_options_of("query")
    def query(self, user: Id, **options: Any) -> Answer:
        """Finds a largest community around `user`.

        A list may be any iterable, or a single name. Pairs are tuples: near=(40.73, -73.99) and
        hours=(18, 2). A time may be a date or a datetime, and an aware one is an instant. Topics
        may be a dict of weights.
        """
        line = {"user": user} | ({"id": options.pop("id")} if "id" in options else {})
        [answer] = self._answer([line], False, {"threads": 1} | options)
        _warn(answer.warnings)
        return cast(Answer, answer)

    @overload
    def query_batch(self, queries: Queries, *, threads: int = ...,
                    return_errors: Literal[False] = ..., **defaults: Any) -> list[Answer]: ...

    @overload
    def query_batch(self, queries: Queries, *, threads: int = ..., return_errors: Literal[True],
                    **defaults: Any) -> list[Answer | Error]: ...

    def query_batch(self, queries: Queries, *, threads: int = 0, return_errors: bool = False,
                    **defaults: Any) -> list[Any]:
        """Answers many queries, in order, on `threads` threads or on all cores.

        Args:
            queries: Each is a user's id, or a dict or a frame's row with the fields of `query`.
            return_errors: Puts a bad query's exception in its place, and does not raise it.
            defaults: The fields that a query lacks, and the options of `query`.
        """
        answers = self._answer(queries, return_errors, defaults | {"threads": threads})
        _warn(text for answer in answers if isinstance(answer, Answer) for text in answer.warnings)
        return answers

    def query_all(self, **options: Any) -> Iterator[Answer]:
        """Yields an answer for each user whom `without` does not bar, in the order of `users`.

        It takes the options of `query`, and works on all cores unless `threads` is given. Answers
        build on each other, so this is quicker than a batch.
        """
        stream = self._open().query_all(_as_json(options))
        warned: set[str] = set()
        while results := stream.take():
            for answer in map(Answer, results):
                _warn(text for text in answer.warnings if text not in warned)
                warned.update(answer.warnings)
                yield answer

    @takes_options_of("suggest")
    def suggest(self, user: Id | None = None, **options: Any) -> Report:
        """Figures to choose limits by, around `user` or anywhere, and queries that have answers."""
        arguments = native(options | {"user": user})
        return Report(*self._open().suggest(encoded(self.directory), arguments))

    @takes_options_of("topics")
    def topics(self, **options: Any) -> Report:
        """The topics with their words and quantiles, or what the arcs `between=(u, v)` rest on."""
        return Report(*self._open().topics(native(options)))

    @takes_options_of("find")
    def find(self, text: str, **options: Any) -> Report:
        """The users, keywords, public venues and topics that have `text` in their names."""
        return Report(*self._open().find(native(options | {"text": text})))

    @takes_options_of("groups")
    def groups(self, *, progress: Progress | None = None, **options: Any) -> Groups:
        """Communities that share no member, largest first. Values are as in `query`.

        `since` takes earlier groups, their dict, or the name of a file of their JSON.
        """
        options["since"] = as_earlier(options.get("since"))
        result = self._open().groups(_as_json(options), progress)
        _warn(result.warnings)
        return Groups(result)

    def users(self, first: int = 0, count: int = _ALL) -> list[str]:
        """Up to `count` ids from position `first`, in an order that keeps friends close."""
        return self._open().users(_count("first", first), _count("count", count))

    def list_users(self, *, after: Id | None = None, prefix: str = "", limit: int | None = None,
                   where: Mapping[str, object] | None = None) -> list[str]:
        """Ids in the order of their bytes. `where` gives the values of columns of metadata."""
        values = {column: as_text(value) for column, value in (where or {}).items()}
        return self._open().list_users(native({
            "after": None if after is None else as_text(after), "prefix": prefix, "limit": limit,
            "where": values}))

    def keywords(self, user: Id) -> list[str]:
        """The user's keywords, case-folded."""
        return self._open().keywords(as_text(user))

    def metadata(self, user: Id) -> dict[str, str]:
        """The user's cells of the `users` table."""
        return dict(self._open().attributes(as_text(user)))

    def friends(self, user: Id) -> list[Friend]:
        """The user's friends, in order of id."""
        topics = self._info["topics"]
        return [Friend(other, truss, dict(zip(topics, out)), dict(zip(topics, back)))
                for other, truss, out, back in self._open().friends(as_text(user))]

    def checkins(self, user: Id) -> list[Checkin]:
        """The user's check-ins as they were loaded, before they moved to a road."""
        return [Checkin(*row) for row in self._open().checkins(as_text(user))]

    def visits(self, user: Id, **window: Any) -> list[Visit]:
        """The user's check-ins in order of time, under a window or `exclude_categories`."""
        rows = self._open().visits(native(window | {"user": user}))
        return [Visit(x, y, count, None if time is None else _EPOCH + datetime.timedelta(0, time),
                      venue, name, category) for x, y, count, time, venue, name, category in rows]

    def distance(self, u: Id, v: Id) -> float:
        """The mean over the two users' check-ins in metres, planar units or seconds, or inf."""
        return self._open().distance(as_text(u), as_text(v))

    def info(self) -> Report:
        """What the database holds, and its pages."""
        return Report(*self._open().info())

    def check(self) -> None:
        """Reads everything, and raises CorruptError at the first fault."""
        self._open().check()

    def is_current(self) -> bool:
        """False once there is a later commit, compaction or load, which `latest` shows."""
        return self._open().is_current()

    @property
    def sequence(self) -> int:
        """The transactions since the load."""
        return self._open().sequence()

    def latest(self) -> Database:
        """A snapshot of the newest commit, which shares this one's pool."""
        newest = copy.copy(self)
        newest._handle = self._open().latest()
        newest._info = newest.info()
        return newest

    def counters(self) -> dict[str, int]:
        """The pool's hits, reads and evictions; and commits, log size, layers and compactions."""
        return dict(json.loads(self._open().counters()))

    def backup(self, directory: Path) -> None:
        """Copies this snapshot into a new directory, and checks the copy."""
        self._open().backup(encoded(directory))

    @takes_options_of("export")
    def export(self, folder: Path, **options: Any) -> list[str]:
        """Writes CSV files, and returns the arguments of the `kith load` that reads them back."""
        arguments, doubts = self._open().export(encoded(folder), native(options))
        _warn(doubts)
        return arguments

    def to_arrow(self, *, truss: bool = False, distance: bool = False) -> dict[str, Table]:
        """The tables of `export` in memory, under the names that `kith.load` has for them."""
        tables = self._open().tables(native({"truss": truss, "distance": distance}))
        return {name: Table(table) for name, table in tables.items()}

    def _open(self) -> _native.Database:
        if self._handle is None:
            raise InvalidArgumentError("the database is closed")
        return self._handle

    def _answer(self, queries: Queries, return_errors: bool, options: dict[str, Any]) -> list[Any]:
        lines = [native(query if isinstance(query, Mapping) else {"user": query})
                 for query in each_query(queries)]
        results = self._open().query_batch(lines, _as_json(options))
        for result in results:
            if isinstance(result, Error) and not return_errors:
                raise result
        return [result if isinstance(result, Error) else Answer(result) for result in results]


class LiveDatabase:
    """Follows a database through its commits and loads, for any number of threads."""

    def __init__(self, directory: Path, **options: Any) -> None:
        """Takes the options of `Database`."""
        self._newest = Database(directory, **options)
        self._moving = threading.Lock()

    def snapshot(self) -> Database:
        """Holds every commit that has returned, in any process. Take one for each request."""
        with self._moving:
            if not self._newest.is_current():
                self._newest = self._newest.latest()
            return copy.copy(self._newest)  # which its user may close


def _as_json(options: Mapping[str, Any]) -> dict[str, Any]:
    if "format" in options:
        raise InvalidArgumentError("format is no option: call the result's own format()")
    return native(options)


def _count(name: str, value: int) -> int:
    if not 0 <= value <= _ALL:
        raise InvalidArgumentError(f"{name}: {value} is not a whole number from 0 to {_ALL}")
    return value
