"""Ends calls from another thread, or when an asyncio task is cancelled."""
from __future__ import annotations

import contextvars
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from kith import _native

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# The compiled part reads this at each call.
_in_force: contextvars.ContextVar[tuple[_native.Stop, ...]] = contextvars.ContextVar(
    "kith_stops", default=())


class Stop:
    """Ends the calls that are made in its `with` blocks, once any thread calls `request`.

    Groups are then those found so far. Other calls raise CancelledError, and change nothing.
    """

    def __init__(self) -> None:
        self._source = _native.Stop()

    def request(self) -> None:
        """It holds for later calls too."""
        self._source.request()

    def __enter__(self) -> Stop:
        _in_force.set((*_in_force.get(), self._source))
        return self

    def __exit__(self, *_: object) -> None:
        _in_force.set(_in_force.get()[:-1])


async def to_thread(function: Callable[Arguments, Result], /, *args: Arguments.args,
                    **kwargs: Arguments.kwargs) -> Result:
    """As asyncio.to_thread, but cancelling the task also stops Kith's calls in `function`.

    >>> answer = await asyncio.wait_for(kith.to_thread(database.query, "ann", k=4), 0.5)
    """
    import asyncio
    with Stop() as stop:
        try:
            return await asyncio.to_thread(function, *args, **kwargs)
        except asyncio.CancelledError:
            stop.request()
            raise
