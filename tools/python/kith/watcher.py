"""Standing queries, and the events that tell when their answers change."""
from __future__ import annotations

import json
from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any

from kith import _native
from kith._arguments import Id, Path, as_text, encoded, native
from kith.errors import CancelledError, InvalidArgumentError
from kith.groups import as_earlier
from kith.stopping import Stop

Event = dict[str, Any]


class Watcher:
    """Follows a database through commits from any process, compactions and new loads.

    An event is a dict with the fields of a line of `kith watch`. Any thread may add and remove
    queries, or close the watcher, while one takes events.

    >>> with kith.Watcher("town.db") as watcher:
    ...     watcher.add("crew", "ann", max_size=8, max_distance="3km")
    ...     for event in watcher:
    ...         print(event)
    """

    def __init__(self, directory: Path, **options: Any) -> None:
        """Takes the options of `Database`."""
        self._handle: _native.Watcher | None = _native.Watcher(encoded(directory), native(options))
        self._closing = Stop()
        self._taken: deque[str] = deque()

    def close(self) -> None:
        """Ends a loop over the events, and the searches that are under way."""
        self._handle = None
        self._closing.request()

    def __enter__(self) -> Watcher:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def add(self, id: Id, user: Id, *, told: Any = None, **fields: Any) -> None:
        """Watches a query, which has the fields of `Database.query`.

        With what was last `told`, as its event or its members, there is a first event only if that
        no longer stands. If that event was an error, there is one in any case.
        """
        if isinstance(told, Mapping) and "error" in told:
            fields["told"] = told
        elif told is not None:
            members = told["members"] if isinstance(told, Mapping) else told
            fields["told"] = [as_text(member) for member in members]
        self._open().add(native(fields | {"id": id, "user": user}))

    def add_groups(self, id: Id, *, told: Any = None, **limits: Any) -> None:
        """Watches the groups under these limits. `told` is their last event, or `Groups`."""
        self._open().add(native(limits | {"id": id, "groups": True, "told": as_earlier(told)}))

    def remove(self, id: Id) -> bool:
        """Returns whether there was such a query."""
        return self._open().remove(native({"id": id})["id"])

    def next(self, timeout: float | None = None) -> Event | None:
        """Waits for the next event. There is none after `timeout` seconds, or after `close`."""
        handle = self._handle
        try:
            if handle is not None and not self._taken:
                with self._closing:
                    handle.next(timeout, self._taken)
        except CancelledError:
            if self._handle is not None:
                raise
        return dict(json.loads(self._taken.popleft())) if self._taken else None

    def __iter__(self) -> Iterator[Event]:
        return iter(self.next, None)

    def _open(self) -> _native.Watcher:
        if self._handle is None:
            raise InvalidArgumentError("the watcher is closed")
        return self._handle
