"""Frames and graphs as CSV files, so that they load by the same rules as any other table."""
import csv
import datetime
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from kith._arguments import as_text, is_list, is_missing
from kith.errors import BadInputError, InvalidArgumentError

# What the loader is told about these files, so that it need not guess.
DIALECT = {"delimiter": ",", "decimal": "point", "encoding": "utf-8", "header": "yes"}

_POINT_NAMES = ("lat", "lon", "latitude", "longitude", "x", "y")
_ROAD_NAMES = ("length", "geometry", "oneway", "seconds", "travel_time", "speed_kph", "highway",
               "maxspeed", "tunnel", "last_resort")


class Table(NamedTuple):
    columns: Sequence[Any]
    rows: Iterable[Sequence[Any]]
    known: Sequence[str] = ()  # the columns that surely have the role of their name


def _cell(value: Any) -> Any:
    if type(value) in (str, int) or (type(value) is float and 0 < value % 1):
        return value  # most cells, and they need no more
    if is_missing(value):
        return ""
    if isinstance(value, datetime.datetime):
        return value.isoformat()
    return as_text(value)


def write_csv(table: Table, path: str) -> None:
    with open(path, "w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(map(str, table.columns))
        try:
            writer.writerows(map(_cell, row) for row in table.rows)
        except (InvalidArgumentError, UnicodeError) as error:
            raise BadInputError(f"{path}: {error}") from None


def from_frame(frame: Any) -> Table:
    """A named index counts as columns, as in OSMnx's frames."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    # As Python's floats, narrower ones would gain digits and hide that they are not exact.
    columns = (column.to_numpy() if str(column.dtype) in ("float16", "float32") else column
               for _, column in frame.items())
    return Table(list(frame.columns), zip(*columns))


def keywords_from_frame(frame: Any) -> Table:
    """A column of lists gives a row for each of their items, which are never split further."""
    lists = [name for name in frame if frame[name].dtype == object
             and any(map(is_list, frame[name]))]
    if len(lists) == 1:
        frame = frame.explode(lists[0]).rename(columns={lists[0]: "keyword"})
        return from_frame(frame)._replace(known=["keyword"])
    return from_frame(frame)


def _from_records(keys: Sequence[str], records: Sequence[tuple[Any, ...]]) -> Table:
    """Each record has a value for each key, then a dict of further columns."""
    names = list(dict.fromkeys(name for record in records for name in record[-1]))
    rows = ((*record[:-1], *map(record[-1].get, names)) for record in records)
    return Table([*keys, *names], rows)


def _only(data: Mapping[Any, Any], names: Iterable[str]) -> dict[Any, Any]:
    return {name: data[name] for name in names if name in data}


def _point(data: Mapping[Any, Any]) -> dict[Any, Any]:
    return _only(data, _POINT_NAMES) or dict(zip("xy", data.get("pos", ())))


def _check_ids(graph: Any) -> None:
    seen: dict[str, Any] = {}
    for node in graph:
        if seen.setdefault(as_text(node).strip(), node) is not node:
            raise BadInputError(f"the nodes {seen[as_text(node).strip()]!r} and {node!r} would "
                                "be one, since ids are text; relabel one of them")


def _arcs(graph: Any) -> Iterator[tuple[Any, Any, Any]]:
    for u, v, data in graph.edges(data=True):
        yield u, v, data
        if not graph.is_directed():
            yield v, u, data


def from_social_graph(graph: Any) -> dict[str, Table]:
    """The friends, and those of the other tables that the nodes' attributes fill."""
    _check_ids(graph)
    records: dict[str, list[tuple[Any, ...]]] = {"keywords": [], "checkins": [], "users": []}
    for user, data in graph.nodes(data=True):
        words = data.get("keywords", ())
        records["keywords"] += [(user, {"keyword": word})
                                for word in (words if is_list(words) else [words])]
        visits = data.get("checkins", [_point(data)])
        if not all(isinstance(visit, Mapping) for visit in visits):
            raise BadInputError(f"the check-ins of {user!r} must be dicts, such as "
                                '{"lat": 40.7, "lon": -74.0}')
        records["checkins"] += [(user, visit) for visit in visits if visit]
        rest = {name: value for name, value in data.items()
                if name not in ("keywords", "checkins", "pos", *_POINT_NAMES)}
        records["users"] += [(user, rest)] if rest else []
    tables = {name: _from_records(["user"], rows) for name, rows in records.items() if rows}
    if "keywords" in tables:
        tables["keywords"] = tables["keywords"]._replace(known=["keyword"])
    return tables | {"friends": _from_records(["from", "to"], list(_arcs(graph)))}


def _road(graph: Any, u: Any, v: Any, data: Mapping[Any, Any]) -> tuple[Any, Any, Any]:
    """An undirected edge has a direction only if `from` and `to` tell it, as OSMnx's do."""
    columns = _only(data, _ROAD_NAMES)
    if graph.is_directed():
        return u, v, {"oneway": True} | columns
    if {data.get("from"), data.get("to")} == {u, v}:
        return data["from"], data["to"], columns
    columns.pop("oneway", None)
    return u, v, columns


def from_road_graph(graph: Any) -> dict[str, Table]:
    _check_ids(graph)
    roads = [_road(graph, u, v, data) for u, v, data in graph.edges(data=True)]
    nodes = [(node, _point(data)) for node, data in graph.nodes(data=True)]
    tables = {"roads": _from_records(["from", "to"], roads)}
    if any(point for _, point in nodes):
        tables["road_nodes"] = _from_records(["id"], nodes)
    return tables
