"""Turns Python's values into what the compiled part takes: ids, flags and JSON queries."""
import json
import math
import numbers
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from kith.errors import InvalidArgumentError

Path = str | os.PathLike[str]
Id = str | int

_RUN_OPTIONS = {"details", "explain", "metadata", "reveal", "meet", "blur", "cold", "method",
                "disable", "as_published", "refinement"}
_UPPER_LIMITS = {"max_hops", "d", "max_distance", "max_steps", "timeout", "max_size"}
_LISTS_OF_NAMES = {"keywords", "topics", "with", "without", "cover", "days", "exclude_categories",
                   "reveal"}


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


def _flag_values(name: str, value: Any) -> list[Any]:
    if isinstance(value, Mapping):
        return [f"{key}={_flag_values(name, item)[0]}" for key, item in value.items()]
    if name == "header" and isinstance(value, bool):
        return ["yes" if value else "no"]
    if name == "index-weights" and is_list(value):
        return [",".join(map(str, value))]
    if name == "exclude-categories":
        return [str(item).replace(",", "\\,") for item in (value if is_list(value) else [value])
                if item is not None]
    if name == "topics" and is_list(value):
        return list(value) or ["none"]
    return list(value) if is_list(value) else [value]


def flags(options: Mapping[str, Any]) -> list[bytes]:
    """pool_size="1G" is the command's --pool-size 1G. A list or a dict repeats the flag."""
    result = []
    for key, given in options.items():
        name = key.replace("_", "-")
        for value in _flag_values(name, given):
            if value is True:
                result.append(encoded(name))
            elif isinstance(value, (bytes, os.PathLike)):
                result.append(encoded(f"{name}={os.fsdecode(value)}"))
            elif value is not None and value is not False:
                result.append(encoded(f"{name}={value}"))
    return result


def split_options(arguments: Mapping[str, Any]) -> tuple[dict[str, Any], list[bytes]]:
    """Parts the fields of a query from the flags that say how to run it."""
    fields = {name: value for name, value in arguments.items() if name not in _RUN_OPTIONS}
    return fields, flags({name: arguments[name] for name in arguments if name in _RUN_OPTIONS})


def _field(name: str, value: Any) -> Any:
    if value is None:
        return None
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, numbers.Real) and not -math.inf < float(value) < math.inf:
        if name in _UPPER_LIMITS and float(value) > 0:
            return None
        return str(value)  # JSON has no such number, and as text it is refused by the field's name
    if name in ("from", "until"):
        return str(value)  # as dates, datetimes and their kin in NumPy and pandas print
    if name in _LISTS_OF_NAMES:
        return [as_text(item) for item in (value if is_list(value) else [value])]
    return as_text(value) if name == "user" else value


def settled(fields: Mapping[str, Any]) -> dict[str, Any]:
    """The fields under their names in JSON, with ids as text and iterators as lists."""
    names = (name.removesuffix("_") for name in fields)
    return {name: _field(name, value) for name, value in zip(names, fields.values())}


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


def query_json(query: Mapping[str, Any] | Id, defaults: Mapping[str, Any]) -> str:
    """The query, or a user's id, as a line of a batch. Settled `defaults` fill in its fields."""
    own = settled(query if isinstance(query, Mapping) else {"user": query})
    if "d" in own or "max_hops" in own:
        defaults = {name: defaults[name] for name in defaults if name not in ("d", "max_hops")}
    return json.dumps({**defaults, **own}, default=_plain)


def each_query(queries: Any) -> Iterator[Mapping[str, Any] | Id]:
    """A frame has a query in each row, whose empty cells are fields that it lacks."""
    if isinstance(queries, (str, Mapping)):
        raise InvalidArgumentError("a batch is a list of queries or ids, or a frame")
    if not is_instance(queries, "pandas", "DataFrame"):
        return iter(queries)
    return ({name: cell for name, cell in zip(queries.columns, row) if not is_missing(cell)}
            for row in queries.itertuples(index=False, name=None))
