"""An open database, and what it can be asked."""
from __future__ import annotations

import datetime
import copy
import json
import os
import threading
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, overload

from kith import _native
from kith._arguments import (
    Id, Path, as_text, each_query, encoded, flags, query_json, settled, split_options)
from kith.answer import Answer
from kith.errors import Error, InvalidArgumentError, KithWarning
from kith.groups import Groups
from kith.report import Report

if TYPE_CHECKING:
    import pandas
    Queries: TypeAlias = Iterable[Mapping[str, Any] | Id] | pandas.DataFrame

Time: TypeAlias = str | datetime.date

_EPOCH = datetime.datetime(1970, 1, 1)
_ALL = 2**64 - 1
_USERS_AT_ONCE = 2048
_NO_ONE = "-"  # stands in where a query's JSON must name a user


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
        options = flags({"pool_size": pool_size, "pool_policy": pool_policy, "direct": direct,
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

    def query(self, user: Id, *, keywords: str | Iterable[str] = (),
              topics: str | Iterable[str] | Mapping[str, float] = (), k: int = 3,
              max_hops: int | None = 2, max_distance: float | str | None = None,
              min_influence: float = 0, with_: Id | Iterable[Id] = (),
              without: Id | Iterable[Id] = (), max_steps: int | None = None,
              timeout: float | None = None, cover: str | Iterable[str] = (),
              max_size: int | None = None, friends_only: bool = False,
              near: tuple[float, float] | None = None, within: float | str | None = None,
              min_visits: int | None = None, from_: Time | None = None, until: Time | None = None,
              days: str | Iterable[str] = (), hours: tuple[int, int] | None = None,
              exclude_categories: str | Iterable[str] = (), **options: Any) -> Answer:
        """Finds a largest community around `user`.

        Args:
            keywords: Every member has one of these. With none, anyone qualifies.
            topics: What influence is about, with equal or given weights. With none, all count.
            k: Every tie lies in at least k - 2 triangles of ties.
            max_hops: The most ties between two members, or None for no limit.
            max_distance: The most mean distance between two members: "2mi" or "3km"; "15min" if
                the load had cost="time"; or a number of metres, planar units or seconds.
            min_influence: The least influence of every member on every other, from 0 to 1.
            with_, without: Users who must, and who may not, be members.
            max_steps, timeout: Past either, the answer is the best so far, and not proven.
            cover: Each of these keywords is held by some member.
            max_size: At most this many members, and among such communities the most ties.
            friends_only: Every other member is a friend of `user`.
            near, within: Each member's mean distance to (latitude, longitude), or to (x, y) for
                planar data, is at most `within`.
            min_visits: In place of the mean, each member has this many check-ins within it.
            from_, until, days, hours: Only the check-ins in this window count, by the clock where
                they were made: from_="2024-03-01", days=["fri", "sat"], hours=(18, 2). A bound with
                an offset, such as an aware datetime, is an instant.
            exclude_categories: Check-ins at venues of these categories do not count.
            options: `meet`, `details`, `explain`, `metadata`, `reveal`, `blur`, `ignore_unknown`,
                `cold`, `method`, `disable`, `as_published` and `refinement`, as the flags of
                `kith query`; and the paper's `d`.
        """
        fields: dict[str, Any] = {
            "user": user, "keywords": keywords, "topics": topics, "k": k,
            "max_distance": max_distance, "min_influence": min_influence, "with": with_,
            "without": without, "max_steps": max_steps, "timeout": timeout, "cover": cover,
            "max_size": max_size, "friends_only": friends_only, "near": near, "within": within,
            "min_visits": min_visits, "from": from_, "until": until, "days": days, "hours": hours,
            "exclude_categories": exclude_categories}
        if max_hops != 2:  # which leaves room for d
            fields["max_hops"] = max_hops
        if timeout is not None:  # Details cannot be had later from a search that ran out of time.
            options.setdefault("details", True)
        answer: Answer = self._answer([{}], 1, False, fields | options)[0]
        return answer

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
        return self._answer(queries, threads, return_errors, defaults)

    def query_all(self, *, threads: int = 0, **limits: Any) -> Iterator[Answer]:
        """Yields an answer for each user whom `without` does not bar, in the order of `users`."""
        limits = settled(limits)
        for first in range(0, len(self), _USERS_AT_ONCE):
            yield from self._query_range(first, _USERS_AT_ONCE, threads, limits)

    def suggest(self, user: Id | None = None, *, size: int | None = None,
                keywords: str | Iterable[str] = (),
                topics: str | Iterable[str] | Mapping[str, float] = ()) -> Report:
        """Figures to choose limits by, and queries that have `size` members or more."""
        query = query_json(_NO_ONE if user is None else user,
                           settled({"keywords": keywords, "topics": topics}))
        return Report(*self._open().suggest(encoded(self.directory), query, user is not None,
                                            size and _count("size", size)))

    def groups(self, *, near: tuple[float, float] | None = None, within: float | str | None = None,
               min_size: int = 2, max_groups: int = _ALL, threads: int = 0,
               **limits: Any) -> Groups:
        """Communities that share no member, largest first.

        `near`, `within` and the other `limits` are those of `query`, as are the options `meet`,
        `details`, `metadata`, `reveal` and `blur`.
        """
        fields, options = split_options(settled(limits | {"near": near, "within": within}))
        options += flags({"min_size": _count("min_size", min_size),
                          "max_groups": _count("max_groups", max_groups),
                          "threads": _count("threads", threads, 1024)})
        groups = Groups(self._open().groups(query_json({}, fields), options))
        for warning in groups.get("warnings", []):
            warnings.warn(warning, KithWarning, stacklevel=2)
        return groups

    def users(self, first: int = 0, count: int = _ALL) -> list[str]:
        """Up to `count` ids from position `first`, in an order that keeps friends close."""
        return self._open().users(_count("first", first), _count("count", count))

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
        rows = self._open().visits(query_json(user, settled(window)))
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

    def export(self, folder: Path, *, truss: bool = False, distance: bool = False,
               overwrite: bool = False) -> list[str]:
        """Writes CSV files, and returns the arguments of the `kith load` that reads them back."""
        arguments, doubts = self._open().export(encoded(folder), truss, distance, overwrite)
        for warning in doubts:
            warnings.warn(warning, KithWarning, stacklevel=2)
        return arguments

    def _open(self) -> _native.Database:
        if self._handle is None:
            raise InvalidArgumentError("the database is closed")
        return self._handle

    def _answer(self, queries: Queries, threads: int, return_errors: bool,
                defaults: Mapping[str, Any]) -> list[Any]:
        fields, options = split_options(settled(defaults))
        lines = [query_json(query, fields) for query in each_query(queries)]
        results = self._open().query_batch(lines, options, _count("threads", threads, 1024))
        for result in results:
            if isinstance(result, Error) and not return_errors:
                raise result
        answers = [result if isinstance(result, Error) else Answer(result) for result in results]
        for warning in dict.fromkeys(text for answer in answers if isinstance(answer, Answer)
                                     for text in answer.warnings):
            warnings.warn(warning, KithWarning, stacklevel=3)
        return answers

    def _query_range(self, first: int, count: int, threads: int,
                     limits: Mapping[str, Any]) -> list[Answer]:
        """`limits` are settled."""
        barred = set(limits.get("without") or ())
        users = [user for user in self.users(first, count) if user not in barred]
        return self.query_batch(users, threads=threads, return_errors=False, **limits)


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


def _count(name: str, value: int, most: int = _ALL) -> int:
    if not 0 <= value <= most:
        raise InvalidArgumentError(f"{name}: {value} is not a whole number from 0 to {most}")
    return value
