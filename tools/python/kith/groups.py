"""Groups that share no member, and the frames and files that they turn into."""
from __future__ import annotations

import json
import math
import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from kith import _native
from kith.errors import InvalidArgumentError
from kith.report import FormatName, restyled, sandboxed
from kith.table import Table

if TYPE_CHECKING:
    import pandas


class Groups(Sequence[dict[str, Any]]):
    """A sequence of groups, by default largest first, each a dict with its `key` and `members`.

    The other fields of the JSON of `kith groups` go by their names, as in groups["eligible"]. A
    pickled copy leaves its database behind.
    """

    def __init__(self, result: _native.Groups) -> None:
        self._result: _native.Groups | None = result
        self._data: dict[str, Any] = json.loads(result.format())
        self._text = self.format().rstrip("\n")

    def __len__(self) -> int:
        return len(self._data["groups"])

    def __getitem__(self, key: Any) -> Any:
        return self._data[key] if isinstance(key, str) else self._data["groups"][key]

    def __contains__(self, key: object) -> bool:
        return key in (self._data if isinstance(key, str) else self._data["groups"])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Groups) and self._data == other._data

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_result": None}

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str | None:
        """The map of all groups, in a notebook."""
        return sandboxed(self.format("html")) if self._result and self else None

    def get(self, name: str, default: Any = None) -> Any:
        """A field that may be absent, such as "stopped_by"."""
        return self._data.get(name, default)

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON."""
        return dict(self._data)

    def format(self, name: FormatName = "text", *, metadata: bool = False,
               reveal: str | Iterable[str] = (), blur: float | str | None = None) -> str:
        """As `kith groups --format NAME` prints them, with the flags of these names."""
        return restyled(self._live(), name, metadata=metadata, reveal=reveal, blur=blur).format()

    def to_arrow(self, *, metadata: bool = False, reveal: str | Iterable[str] = (),
                 blur: float | str | None = None) -> Table:
        """A row for each member, with the columns of the format "csv" in their own types."""
        styled = restyled(self._live(), "csv", metadata=metadata, reveal=reveal, blur=blur)
        return Table(styled.table())

    def to_frame(self, *, metadata: bool = False) -> pandas.DataFrame:
        """A row for each member: their group, their figures on the place, and metadata if asked."""
        import pandas
        data = json.loads(self.format("json", metadata=metadata)) if self._result else self
        rows = [_member_row(number, group, position)
                for number, group in enumerate(data["groups"], 1)
                for position in range(len(group["members"]))]
        columns = None if rows else ["group", "member", "size", "proven", "first_contact", "key"]
        return pandas.DataFrame(rows, columns=columns)

    def _live(self) -> _native.Groups:
        if self._result is None:
            raise InvalidArgumentError("this is a copy without its database; ask it again")
        return self._result


def as_earlier(since: Any) -> Any:
    """Takes groups, their dict, their JSON, or the name of a file that holds it."""
    if isinstance(since, Groups):
        return [{"key": group.get("key", ""), "members": group["members"]} for group in since]
    is_name = isinstance(since, str) and not since.lstrip().startswith(("{", "["))
    if is_name or isinstance(since, os.PathLike):
        with open(since, "rb") as file:
            return file.read()
    return since


def _member_row(number: int, group: dict[str, Any], position: int) -> dict[str, Any]:
    member = group["members"][position]
    row = {"group": number, "member": member, "size": len(group["members"]),
           "proven": group["proven"], "first_contact": member == group.get("first_contact")}
    row["key"] = group["key"]
    if "change" in group:
        row["change"] = group["change"]
        row["member_change"] = "joined" if member in group["joined"] else "stayed"
    if "visits" in group:
        distance = group["distances"][position]
        row["near_visits"] = group["visits"][position]
        row["near_distance"] = math.inf if distance is None else distance
    if "keywords" in group:
        row["keywords"] = group["keywords"][position]
    for place in group.get("meet", [])[:1]:
        row |= {f"meet_{name}": place[name] for name in ("venue", "name", "category", "farthest")}
    for name, value in group["metadata"][position].items() if "metadata" in group else ():
        row[f"{name}_" if name in row else name] = value
    return row
