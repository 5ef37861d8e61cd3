"""Builds a database from files, frames and graphs."""
from __future__ import annotations

import functools
import os
import tempfile
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from kith import _native, _tables
from kith._arguments import Path, Progress, encoded, is_instance, native, takes_options_of
from kith.database import Database
from kith.errors import Error, InvalidArgumentError, _warn
from kith.report import Report

if TYPE_CHECKING:
    import networkx
    import pandas
    Source: TypeAlias = Path | Sequence[Path] | pandas.DataFrame | None

_TABLES = ("friends", "checkins", "roads", "road_nodes", "keywords", "users", "venues")


@takes_options_of("load")
def load(directory: Path, *, friends: Source | networkx.Graph = None, checkins: Source = None,
         roads: Source | networkx.Graph = None, road_nodes: Source = None,
         keywords: Source = None, users: Source = None, venues: Source = None,
         folder: Path | None = None, overwrite: bool = False,
         progress: Progress | None = None,
         **options: Any) -> Report:
    """Builds a database in `directory` and returns the load's report.

    Each table is a path, a list of paths, or a frame with the columns of such a file. Ids are
    text, so 7, 7.0 and "7" are one user, and "007" another. Skipped rows give a KithWarning.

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
                  "folder": folder, "overwrite": overwrite, "progress": progress} | options)
    _warn(doubts(report))
    if report["built"] and is_instance(friends, "networkx", "Graph"):
        _warn(_nodes_left_out(directory, friends))
    return report


def run(read: Callable[[dict[str, Any], Any], tuple[str, str]], given: dict[str, Any]) -> Report:
    """Calls `read`, a load or an append, with the arguments of `load`."""
    sources = {name: given.get(name) for name in _TABLES}
    tables = _tables_in_memory(sources)
    arguments = native({name: given[name] for name in given if name != "progress"}
                       | dict.fromkeys(tables))
    with tempfile.TemporaryDirectory(prefix="kith-") as scratch:
        def without_scratch(text: str) -> str:
            return text.replace(scratch + os.sep, "")

        try:
            for name, table in tables.items():
                _spool(name, table, scratch, arguments)
            return Report(*map(without_scratch, read(arguments, given.get("progress"))))
        except Error as error:
            error.args = (without_scratch(str(error)),)
            raise


def _tables_in_memory(sources: dict[str, Any]) -> dict[str, _tables.Table]:
    graph_readers = {"friends": _tables.from_social_graph, "roads": _tables.from_road_graph}
    tables = {}
    for name, source in sources.items():
        if is_instance(source, "pandas", "DataFrame"):
            read = _tables.keywords_from_frame if name == "keywords" else _tables.from_frame
            tables[name] = read(source)
        elif is_instance(source, "networkx", "Graph") and name in graph_readers:
            tables |= {part: table for part, table in graph_readers[name](source).items()
                       if part == name or sources[part] is None}
        elif not _is_paths(source):
            raise InvalidArgumentError(
                f"{name} must be a path, a list of paths or a frame, not {type(source).__name__}")
    return tables


def _is_paths(source: object) -> bool:
    parts = source if isinstance(source, (list, tuple)) else [source]
    return source is None or all(isinstance(part, (str, bytes, os.PathLike)) for part in parts)


def _spool(name: str, table: _tables.Table, scratch: str, arguments: dict[str, Any]) -> None:
    """Writes the table to a file, and adds the arguments that read it."""
    called = name.replace("_", "-")
    arguments[name] = os.path.join(scratch, f"{called}-in-memory")
    _tables.write_csv(table, arguments[name])
    added = {option: {called: how} for option, how in _tables.DIALECT.items()}
    added["column"] = {f"{called}.{role}": role for role in table.known}
    for option, setting in added.items():
        earlier = arguments.get(option)
        arguments[option] = [setting] if earlier is None else [earlier, setting]


def doubts(report: Report) -> list[str]:
    skipped = [f"skipped {file['bad_rows']:,} of {file['rows']:,} rows, such as "
               f"{file['first_bad_rows'][0]}" for file in report["files"] if file["bad_rows"]]
    return skipped + list(report["warnings"])


def _nodes_left_out(directory: Path, graph: Any) -> list[str]:
    database = Database(directory)
    nodes = [node for node, degree in graph.degree if degree == 0 and node not in database]
    return [f"left out {len(nodes):,} of the graph's nodes, such as {nodes[0]!r}: a user needs an "
            "edge, a check-in or a keyword"] if nodes else []
