"""Turns Python's values into what the compiled part takes, and documents what that takes."""
import inspect
import numbers
import os
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeVar

from kith import _native
from kith.errors import InvalidArgumentError

Path = str | os.PathLike[str]
Id = str | int
Progress = Callable[[str, float], object]
Function = TypeVar("Function", bound=Callable[..., Any])

# One name may stand for such a list, and a comma in it divides nothing.
_LISTS_OF_NAMES = {name for name, _, is_list in _native.options["query"]
                   if is_list and name not in ("reveal", "disable")}


def is_instance(value: object, module: str, name: str) -> bool:
    """As isinstance, but it never imports an optional package."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def is_missing(value: Any) -> bool:
    """Whether it is None, or what pandas puts in an empty cell."""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return True
    return isinstance(value, numbers.Real) and value != value


def is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping))


def as_text(value: Any) -> str:
    """The same text for an id wherever it comes from: pandas turns 7 into 7.0 beside a gap."""
    if isinstance(value, bytes):
        return value.decode()
    if not (isinstance(value, float) or is_instance(value, "numpy", "floating")):
        return str(value)
    if not value.is_integer():
        return str(value)
    if value + type(value)(1) == value:
        raise InvalidArgumentError(
            f"{value} is a float too large to be exact, so as an id it has lost digits. Read it "
            'as text or as "Int64"; if it is no id, convert it with astype(str)')
    return str(int(value))


def encoded(text: Path) -> bytes:
    if "\0" in os.fsdecode(text):
        raise InvalidArgumentError(f"{text!r} holds a NUL character")
    return os.fsencode(text)


def _name(value: Any) -> bytes:
    if isinstance(value, (bytes, os.PathLike)):
        return os.fsencode(value)
    return as_text(value).encode(errors="surrogateescape")


def _plain(value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value
    if value is None or type(value) in (bool, int, float, str, bytes):
        return value
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, os.PathLike):
        return os.fsencode(value)
    return [_plain(item) for item in value] if is_list(value) else str(value)


def _argument(name: str, value: Any) -> Any:
    if value is None or isinstance(value, Mapping):
        return _plain(value)
    if name in _LISTS_OF_NAMES:
        return [_name(item) for item in (value if is_list(value) else [value])]
    if name in ("from", "until"):
        return str(value)  # as dates, datetimes and their kin in NumPy and pandas print
    return _name(value) if name in ("user", "item") else _plain(value)


def native(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments under their options' ids, with plain values. It may be applied again."""
    names = (name.removesuffix("_") for name in arguments)
    return {name: _argument(name, value) for name, value in zip(names, arguments.values())}


def rows_of(frame: Any) -> Iterator[dict[str, Any]]:
    """A row's empty cells are fields that it lacks."""
    return ({name: cell for name, cell in zip(frame.columns, row) if not is_missing(cell)}
            for row in frame.itertuples(index=False, name=None))


def each_query(queries: Any) -> Iterator[Mapping[str, Any] | Id]:
    if isinstance(queries, (str, Mapping)):
        raise InvalidArgumentError("a batch is a list of queries or ids, or a frame")
    return rows_of(queries) if is_instance(queries, "pandas", "DataFrame") else iter(queries)


def takes_options_of(request: str) -> Callable[[Function], Function]:
    """Puts the request's options in place of a function's **options, in its signature and help."""
    def describe(function: Function) -> Function:
        signature = inspect.signature(function)
        parameters = list(signature.parameters.values())[:-1]
        lines = [inspect.cleandoc(function.__doc__ or ""), "", "Options:"]
        for name, text, _ in _native.options[request]:
            name += "_" if name in ("with", "from") else ""
            if name not in (*signature.parameters, "format"):
                parameters.append(
                    inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=...))
                lines += textwrap.wrap(f"{name}: {text}.", 96, initial_indent=" " * 4,
                                       subsequent_indent=" " * 8)
        function.__doc__ = "\n".join(lines)
        setattr(function, "__signature__", signature.replace(parameters=parameters))
        return function
    return describe
