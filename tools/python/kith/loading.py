"""Builds a database from files, frames and graphs."""
from __future__ import annotations

import functools
import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from kith import _frames, _graphs, _native
from kith._arguments import Path, Progress, encoded, is_instance, native, takes_options_of
from kith.database import Database
from kith.errors import _warn
from kith.report import Report

if TYPE_CHECKING:
    import networkx
    import pandas

    class ArrowStream(Protocol):
        def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...

    Part: TypeAlias = Path | pandas.DataFrame | ArrowStream
    Source: TypeAlias = Part | Sequence[Part] | None

_TABLES = ("friends", "checkins", "roads", "road_nodes", "keywords", "users", "venues",
           "actions", "items")


@takes_options_of("load")
def load(directory: Path, *, friends: Source | networkx.Graph = None, checkins: Source = None,
         roads: Source | networkx.Graph = None, road_nodes: Source = None,
         keywords: Source = None, users: Source = None, venues: Source = None,
         actions: Source = None, items: Source = None,
         folder: Path | None = None, overwrite: bool = False,
         progress: Progress | None = None,
         **options: Any) -> Report:
    """Builds a database in `directory` and returns the load's report.

    Each table is a path, a frame with the columns of such a file, or a list of them. A frame is
    one of pandas or GeoPandas, or any Arrow stream, as Polars, DuckDB and pyarrow give. With
    pyarrow, a path may be Parquet. Ids are text, so 7, 7.0 and "7" are one user, and "007" another.
    Skipped rows give a KithWarning.

    Args:
        friends: May be a graph, whose edges' probabilities are the topics; an undirected edge
            counts both ways. Its nodes' attributes fill the tables that are not given: `keywords`
            (a list); `checkins` (a list of dicts), or one place as `lat` and `lon`, `x` and `y`,
            or `pos`; and any others as metadata.
        roads: May be a graph such as OSMnx's, with a place on each node and perhaps `length`,
            `geometry`, and `seconds` or `travel_time` on the edges. A directed graph's edges run
            one way unless their `oneway` is false.
            With no roads, distances are straight lines.
        users: An id, then any metadata.
        venues: A venue and its point, and perhaps its name and category. A check-in may then give
            only its venue.
        actions: A user, an item and a time: a log for `learn_influence`.
        items: An item, and its `text`, its `category` or both.
        folder: Holds the tables that are not given, as friends.csv, checkins.csv and so on.
        overwrite: Replaces the database, which answers as before until the new one is whole.
        progress: Gets a stage's name and the share of it that is done, from any thread.
        options: Such as snap_limit="5km", learn_influence=True or topics=["food"]. A dict names
            tables or columns: header={"friends": False}, column={"checkins.user": "member"}.
    """
    if is_instance(friends, "networkx", "DiGraph") and not options.get("symmetric"):
        options["directed"] = True  # which the graph's own type says
    report = run(functools.partial(_native.load, encoded(directory)),
                 {"friends": friends, "checkins": checkins, "roads": roads,
                  "road_nodes": road_nodes, "keywords": keywords, "users": users, "venues": venues,
                  "actions": actions, "items": items,
                  "folder": folder, "overwrite": overwrite, "progress": progress} | options)
    _warn(doubts(report))
    if report["built"] and is_instance(friends, "networkx", "Graph"):
        _warn(_nodes_left_out(directory, friends))
    return report


def run(read: Callable[..., tuple[str, str]], given: dict[str, Any]) -> Report:
    """Calls `read`, a load or an append, with the arguments of `load`."""
    arguments = {name: given[name] for name in given if name != "progress"}
    frames = []
    for table, source in _without_graphs({name: given.get(name) for name in _TABLES}).items():
        if source is None:
            continue
        arguments[table] = []
        for part in source if isinstance(source, (list, tuple)) else [source]:
            if stream := _frames.stream_of(table, part):
                frames.append((table, os.fsencode(stream[0]), stream[1]))
            else:
                arguments[table].append(part)
    return Report(*read(native(arguments), frames, given.get("progress")))


def _without_graphs(sources: dict[str, Any]) -> dict[str, Any]:
    """A graph stands for its own table, and fills those that are not given."""
    for name, read in (("friends", _graphs.from_social_graph), ("roads", _graphs.from_road_graph)):
        if is_instance(sources[name], "networkx", "Graph"):
            with _frames.naming(name):
                tables = read(sources[name])
                sources |= {part: _native.Table(tables[part]) for part in tables
                            if part == name or sources[part] is None}
    return sources


def doubts(report: Report) -> list[str]:
    skipped = [f"skipped {file['bad_rows']:,} of {file['rows']:,} rows, such as "
               f"{file['first_bad_rows'][0]}" for file in report["files"] if file["bad_rows"]]
    return skipped + list(report["warnings"])


def _nodes_left_out(directory: Path, graph: Any) -> list[str]:
    database = Database(directory)
    nodes = [node for node, degree in graph.degree if degree == 0 and node not in database]
    return [f"left out {len(nodes):,} of the graph's nodes, such as {nodes[0]!r}: a user needs an "
            "edge, a check-in or a keyword"] if nodes else []
