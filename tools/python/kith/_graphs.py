"""NetworkX's graphs as the tables that a load reads."""
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from kith._arguments import as_text, is_list
from kith._frames import Column, from_values
from kith.errors import BadInputError

Table = list[Column]

_POINT_NAMES = ("lat", "lon", "latitude", "longitude", "x", "y")
_ROAD_NAMES = ("length", "geometry", "oneway", "seconds", "travel_time", "speed_kph", "highway",
               "maxspeed", "tunnel", "junction", "last_resort")


def _from_records(keys: Sequence[str], records: Sequence[tuple[Any, ...]]) -> Table:
    """Each record has an id for each key, then a dict of further columns."""
    names = list(dict.fromkeys(name for record in records for name in record[-1]))
    return ([from_values(key, [as_text(record[i]) for record in records])
             for i, key in enumerate(keys)]
            + [from_values(name, [record[-1].get(name) for record in records]) for name in names])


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
        words = list(words) if is_list(words) else [words]
        records["keywords"] += [(user, {"keywords": words})] if words else []
        visits = data.get("checkins", [_point(data)])
        if not all(isinstance(visit, Mapping) for visit in visits):
            raise BadInputError(f"the check-ins of {user!r} must be dicts, such as "
                                '{"lat": 40.7, "lon": -74.0}')
        records["checkins"] += [(user, visit) for visit in visits if visit]
        rest = {name: value for name, value in data.items()
                if name not in ("keywords", "checkins", "pos", *_POINT_NAMES)}
        records["users"] += [(user, rest)] if rest else []
    tables = {name: _from_records(["user"], rows) for name, rows in records.items() if rows}
    return tables | {"friends": _from_records(["from", "to"], list(_arcs(graph)))}


def _road(graph: Any, u: Any, v: Any, data: Mapping[Any, Any]) -> tuple[Any, Any, Any]:
    """An undirected edge has a direction only if `from` and `to` tell it, as OSMnx's do."""
    columns = _only(data, _ROAD_NAMES)
    if graph.is_directed():
        return u, v, {"oneway": True} | columns
    if {data.get("from"), data.get("to")} == {u, v}:
        return data["from"], data["to"], columns
    return u, v, {name: columns[name] for name in columns if name not in ("oneway", "junction")}


def from_road_graph(graph: Any) -> dict[str, Table]:
    _check_ids(graph)
    roads = [_road(graph, u, v, data) for u, v, data in graph.edges(data=True)]
    nodes = [(node, _point(data)) for node, data in graph.nodes(data=True)]
    tables = {"roads": _from_records(["from", "to"], roads)}
    if any(point for _, point in nodes):
        tables["road_nodes"] = _from_records(["id"], nodes)
    return tables
