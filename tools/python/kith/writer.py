"""Changes a database while it is being queried.

>>> with kith.Writer("town.db") as writer:
...     with writer.transaction() as changes:
...         changes.set_arc("ann", "zoe", {"sport": 0.8})
...         changes.add_checkin("zoe", lat=47.37, lon=8.54)
"""
from __future__ import annotations

import datetime
import json
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from kith import _native, loading
from kith._arguments import (
    Id, Path, Progress, as_text, encoded, is_instance, is_missing, native, rows_of,
    takes_options_of)
from kith.errors import BadInputError, InvalidArgumentError, _warn
from kith.report import Report

if TYPE_CHECKING:
    import pandas
    Changes: TypeAlias = Mapping[str, Any] | Iterable[Mapping[str, Any]] | pandas.DataFrame

Time = str | datetime.date
_TEXT_FIELDS = {"user", "from", "to", "keyword", "column", "value", "venue", "name", "category",
                "source", "item", "text"}


class Commit(int):
    """A durable transaction's sequence number, with the `warnings` that it gave. One that an
    `advance` has `skipped` has the number of the transaction before it."""
    warnings: list[str]
    skipped: bool


class Transaction:
    """Gathers changes. A `with` block commits them at its end, or none of them if it raises."""

    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        self._changes: list[dict[str, Any]] = []
        self.sequence: Commit | None = None

    def __enter__(self) -> Transaction:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None and self.sequence is None:
            self.commit()

    def commit(self) -> Commit:
        """As `Writer.commit`. The result is kept as `sequence`."""
        self._require_open()
        self.sequence = self._writer.commit(self._changes)
        return self.sequence

    def set_arc(self, from_: Id, to: Id, influence: Mapping[str, float] | None = None) -> None:
        """Makes the two friends, and replaces the influence of this one direction."""
        self._add("set_arc", {"from": from_, "to": to, "influence": dict(influence or {})})

    def remove_friendship(self, from_: Id, to: Id) -> None:
        """Removes both arcs."""
        self._add("remove_friendship", {"from": from_, "to": to})

    def add_checkin(self, user: Id, **fields: Any) -> None:
        """Takes `lat` and `lon`, `x` and `y`, or a known `venue`; and perhaps `count`, `time`,
        `venue`, `name` and `category`."""
        self._add("add_checkin", {"user": user} | fields)

    def remove_checkins(self, user: Id | None = None, *, from_: Time | None = None,
                        until: Time | None = None) -> None:
        """Removes those that match all that is given. With no user, they are everyone's."""
        fields = {"user": user, "from": from_, "until": until}
        self._add("remove_checkins", {name: fields[name] for name in fields
                                      if fields[name] is not None})

    def add_keyword(self, user: Id, keyword: str) -> None:
        """Makes the user too, if they are new, as every addition does."""
        self._add("add_keyword", {"user": user, "keyword": keyword})

    def remove_keyword(self, user: Id, keyword: str) -> None:
        """Removing what is not there is no error."""
        self._add("remove_keyword", {"user": user, "keyword": keyword})

    def set_attribute(self, user: Id, column: str, value: object) -> None:
        """Metadata. None or "" clears it."""
        self._add("set_attribute", {"user": user, "column": column, "value": value})

    def remove_user(self, user: Id) -> None:
        """With all that is theirs. The next compaction erases it from the files."""
        self._add("remove_user", {"user": user})

    def set_venue(self, venue: Id, **fields: Any) -> None:
        """Takes a point, `name` and `category`. The venue's check-ins follow it."""
        self._add("set_venue", {"venue": venue} | fields)

    def remove_venue(self, venue: Id) -> None:
        """With all check-ins there."""
        self._add("remove_venue", {"venue": venue})

    def add_action(self, user: Id, item: Id, time: Time | int | None = None) -> None:
        """The user took up the item. It counts from the next compaction on."""
        self._add("add_action", {"user": user, "item": item, "time": time})

    def remove_actions(self, user: Id | None = None, item: Id | None = None, *,
                       from_: Time | None = None, until: Time | None = None) -> None:
        """Removes those that match all that is given. With no user, they are everyone's."""
        fields = {"user": user, "item": item, "from": from_, "until": until}
        self._add("remove_actions", {name: fields[name] for name in fields
                                     if fields[name] is not None})

    def set_item(self, item: Id, *, text: str | None = None, category: str | None = None) -> None:
        """What is None stays as it is, and "" clears."""
        self._add("set_item", {"item": item, "text": text, "category": category})

    def advance(self, source: str, offset: int) -> None:
        """Stores a queue's offset, or skips the transaction if the source has got so far."""
        self._add("advance", {"source": source, "offset": offset})

    def expect(self, sequence: int) -> None:
        """The commit raises ConflictError unless the database is at this sequence."""
        self._add("expect", {"sequence": sequence})

    def _add(self, op: str, fields: dict[str, Any]) -> None:
        self._require_open()
        self._changes.append({"op": op} | fields)

    def _require_open(self) -> None:
        if self.sequence is not None:
            raise InvalidArgumentError("this transaction is committed: start another")


class Writer:
    """The one writer of a database. Threads may share it. A second one raises BusyError."""

    def __init__(self, directory: Path, *, memory: int | str | None = None,
                 wait: float = 0) -> None:
        """`memory` is the most that a compaction may use, in bytes or such as "4G". `wait` is the
        seconds to wait for another writer."""
        self._handle = _native.Writer(encoded(directory), native({"memory": memory, "wait": wait}))

    def close(self) -> None:
        """Waits for a compaction that is under way, and lets the next writer in."""
        self._handle.close()

    def __enter__(self) -> Writer:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def sequence(self) -> int:
        """The transactions since the load."""
        return self._handle.sequence()

    def status(self) -> dict[str, Any]:
        """Whether it is `running`, or else its `error`; whether it is `compacting`, with the
        `stage` and how much is `done`; and any `failed_compaction`. It never waits."""
        status: dict[str, Any] = json.loads(self._handle.status())
        return status

    def transaction(self) -> Transaction:
        """For a `with` block."""
        return Transaction(self)

    def commit(self, changes: Changes) -> Commit:
        """Commits one transaction, and returns once it is durable. After that it raises nothing,
        even where warnings are errors.

        `changes` are as in the JSON of `kith apply`: a dict, a list of dicts, or a frame with a
        change in each row, whose empty cells are fields that it lacks.
        """
        try:
            line = json.dumps([_settled(change) for change in _each_change(changes)],
                              default=_plain, allow_nan=False)
        except (TypeError, ValueError) as error:
            raise BadInputError(f"a change holds what is no text or number: {error}") from None
        reply = json.loads(self._handle.commit(line))
        commit = Commit(reply["sequence"])
        commit.warnings = reply.get("warnings", [])
        commit.skipped = reply.get("skipped", False)
        _warn(commit.warnings, may_raise=False)
        return commit

    def append(self, **tables: Any) -> Report:
        """Commits rows as one transaction. It takes the files, frames, graph of friends and options
        of `kith.load`, but no roads."""
        report = loading.run(self._handle.append, tables)
        _warn(loading.doubts(report), may_raise=False)
        return report

    @takes_options_of("alter")
    def alter(self, *, progress: Progress | None = None, **rules: Any) -> Report:
        """Changes the rules while other threads commit. It takes the options of `kith alter`, and
        `roads` as `kith.load` does."""
        report = loading.run(self._handle.alter, rules | {"progress": progress})
        _warn(loading.doubts(report), may_raise=False)
        return report

    def compact(self, *, learn_influence: bool = False, threads: int = 0,
                progress: Progress | None = None) -> None:
        """Builds the database afresh, and erases what was removed. Other threads may commit."""
        _warn(self._handle.compact(
            native({"learn_influence": learn_influence, "threads": threads}), progress))


def _each_change(changes: Any) -> Iterable[Mapping[str, Any]]:
    if is_instance(changes, "pandas", "DataFrame"):
        return rows_of(changes)
    return [changes] if isinstance(changes, Mapping) else list(changes)


def _settled(change: Mapping[str, Any]) -> dict[str, Any]:
    def settle(name: str, value: Any) -> Any:
        if is_missing(value):
            return None
        if isinstance(value, datetime.date):
            return value.isoformat()
        return as_text(value) if name in _TEXT_FIELDS else value

    return {name: settle(name, value) for name, value in dict(change).items()}


def _plain(value: Any) -> Any:
    if is_instance(value, "numpy", "datetime64"):
        return str(value)
    if is_instance(value, "numpy", "generic"):
        return value.item()
    raise TypeError(repr(value))
