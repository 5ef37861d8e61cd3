"""Draws the tables of experiments.py. Each cost is drawn above the share of empty answers."""

from __future__ import annotations

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

Row = dict[str, Any]

PARAMETERS = {
    "sigma": "σ, miles",
    "d": "d (hops + 1)",
    "k": "k",
    "theta": "θ",
    "keywords": "keywords",
    "topics": "topics",
}
# A column of the summary, its label, and what to divide it by.
COSTS = (
    ("page_accesses", "page accesses", 1),
    ("cold_reads", "cold reads, all", 1),
    ("candidates", "candidates", 1),
    ("filter_micros", "filter, ms", 1000),
    ("micros", "whole query, ms", 1000),
)
EMPTY = ("empty_share", "empty answers, %", 0.01)
MARKERS = "os^vDPX*"


def distinct(rows: Iterable[Row], key: str) -> list[Any]:
    return list(dict.fromkeys(row[key] for row in rows))


def where(rows: Iterable[Row], **wanted: object) -> list[Row]:
    return [row for row in rows if all(row[key] == value for key, value in wanted.items())]


def best_workload(rows: list[Row]) -> list[Row]:
    return where(rows, workload="answered") or rows


def new_figure(rows: int, columns: int, width: float = 3.3, height: float = 1.9) -> tuple[Any, Any]:
    """The margins are fixed, in inches: fitting them takes longer than drawing."""
    across, down = max(width * columns, 6.5), height * rows + 1.4
    margins = {"left": 0.85 / across, "right": 1 - 0.2 / across, "bottom": 1 / down,
               "top": 1 - 0.6 / down, "wspace": 0.35, "hspace": 0.27}
    figure = Figure(figsize=(across, down))
    return figure, figure.subplots(rows, columns, squeeze=False, gridspec_kw=margins)


def save(figure: Any, path: Path, title: str = "") -> None:
    """Gives the figure one legend, from its first plot."""
    handles, labels = figure.axes[0].get_legend_handles_labels()
    if labels:
        figure.legend(handles, labels, loc="lower center", ncol=len(labels), frameon=False,
                      columnspacing=1, fontsize="small")
    if title:
        figure.suptitle(title, y=1 - 0.08 / figure.get_figheight(), fontsize="medium")
    figure.savefig(path, dpi=90)


def scale_axis(axes: Any, column: str, values: list[float]) -> None:
    if column == EMPTY[0]:
        axes.set_ylim(-5, 105)
    elif min(values) > 0 and max(values) > 10 * min(values):
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_major_locator(LogLocator(numticks=6))
        axes.yaxis.set_minor_locator(NullLocator())
    else:
        axes.set_ylim(0, 1.1 * max(values) or 1)
    axes.grid(axis="y", alpha=0.3)


def plot_sweep(rows: list[Row], key: str, label: str, path: Path) -> None:
    """A column of plots for each data set, and a line for each method."""
    datasets = distinct(rows, "dataset")
    figure, grid = new_figure(len(COSTS) + 1, len(datasets), height=1.5)
    for dataset, column_of_axes in zip(datasets, grid.T):
        own = best_workload(where(rows, dataset=dataset))
        ticks = sorted(distinct(own, key), key=float)
        for (column, name, unit), axes in zip((*COSTS, EMPTY), column_of_axes):
            for index, method in enumerate(distinct(rows, "method")):
                line = sorted(where(own, method=method), key=lambda row: float(row[key]))
                points = [(ticks.index(row[key]), row[column] / unit) for row in line]
                style = {"color": f"C{index}", "marker": MARKERS[index % len(MARKERS)]}
                axes.plot(*zip(*points), label=method, markersize=4, linewidth=1.2, **style)
                for point, row in zip(points, line):
                    if row["unproven_share"] > 0:
                        axes.plot(*point, markersize=7, markerfacecolor="white", **style)
            scale_axis(axes, column, [row[column] / unit for row in own])
            axes.set_xticks(range(len(ticks)), ticks if axes is column_of_axes[-1] else [])
            axes.set_ylabel(name if dataset == datasets[0] else "")
        column_of_axes[0].set_title(f"{dataset}, {own[0]['workload']} queries", fontsize="medium")
        column_of_axes[-1].set_xlabel(label)
    save(figure, path, "Mean counts and median times. Hollow: the budget ended some queries.")


def draw_bars(axes: Any, groups: dict[str, list[Row]], series: str, column: str,
              unit: float = 1) -> None:
    """A cluster for each group. Rows of the same series share a bar, which shows their range."""
    rows = [row for group in groups.values() for row in group]
    names = distinct(rows, series)
    width = 0.8 / len(names)
    for index, name in enumerate(names):
        for place, group in enumerate(groups.values()):
            values = [row[column] / unit for row in where(group, **{series: name})]
            if not values:
                continue
            x = place - 0.4 + (index + 0.5) * width
            axes.bar(x, sum(values) / len(values), width, color=f"C{index}",
                     label=name if place == 0 else None)
            axes.vlines(x, min(values), max(values), color="black", linewidth=1)
    axes.set_xticks(range(len(groups)), list(groups), fontsize="small")
    scale_axis(axes, column, [row[column] / unit for row in rows])


def plot_datasets(rows: list[Row], path: Path) -> None:
    groups = {"\n".join([*dataset.split(" ", 1), workload]):
              where(rows, dataset=dataset, workload=workload)
              for dataset in distinct(rows, "dataset")
              for workload in distinct(where(rows, dataset=dataset), "workload")}
    figure, grid = new_figure(len(COSTS) + 1, 1, width=9.9, height=1.4)
    for (column, name, unit), axes in zip((*COSTS, EMPTY), grid.flat):
        draw_bars(axes, groups, "method", column, unit)
        axes.set_ylabel(name)
        axes.label_outer()
    save(figure, path, "Mean counts and median times at the defaults, for any user and for "
                       "queries that have answers")


def plot_indexes(rows: list[Row], path: Path) -> None:
    groups = {dataset: where(rows, dataset=dataset) for dataset in distinct(rows, "dataset")}
    figure, grid = new_figure(1, 2, height=2.3)
    for (column, name, unit), axes in zip(
            (("seconds", "build time, s", 1), ("bytes", "size, MB", 10**6)), grid.flat):
        draw_bars(axes, groups, "index", column, unit)
        axes.set_ylabel(name)
    save(figure, path, f"The trees over {rows[0]['users']:,} users")


def plot_pivots(rows: list[Row], path: Path) -> None:
    groups = {method: where(rows, method=method) for method in distinct(rows, "method")}
    figure, grid = new_figure(1, 2, height=2.3)
    for (column, name, unit), axes in zip(
            (("filter_accesses", "filter's page accesses", 1), COSTS[2]), grid.flat):
        draw_bars(axes, groups, "effort", column, unit)
        axes.set_ylabel(name)
    empty = max(row["empty_share"] for row in rows)
    save(figure, path, f"Effort in choosing pivots: mean and range over seeds, {empty:.0%} empty")


def plot_pool(rows: list[Row], path: Path) -> None:
    figure, grid = new_figure(1, 1, height=2.6)
    axes = grid[0][0]
    for policy, marker in zip(distinct(rows, "policy"), MARKERS):
        line = where(rows, policy=policy)
        axes.plot([int(row["pool_pages"]) for row in line],
                  [float(row["miss_ratio"]) for row in line], marker=marker, markersize=4,
                  label=policy)
    axes.set(xscale="log", xlabel="pool size, pages", ylabel="miss ratio", ylim=(0, 1.05))
    axes.grid(alpha=0.3)
    save(figure, path, f"Random users' queries on {rows[0]['dataset']}, by the default method")


def plot_community(answer: dict[str, Any], path: Path) -> None:
    """Members are shown by their place in the answer, the query's user first."""
    members, details = answer["members"], answer["details"]
    figure, grid = new_figure(1, 2, width=3.8, height=2.8)
    graph, matrix = grid[0]
    angles = [2 * math.pi * place / len(members) for place in range(len(members))]
    points = {member: (math.sin(angle), math.cos(angle)) for member, angle in zip(members, angles)}
    for a, b in details["ties"]:
        graph.plot(*zip(points[a], points[b]), color="0.6", linewidth=1)
    for place, point in enumerate(points.values()):
        graph.annotate(str(place), point, ha="center", va="center",
                       bbox={"boxstyle": "circle", "facecolor": "white" if place else "gold"})
    graph.set(aspect="equal", title="ties", xlim=(-1.2, 1.2), ylim=(-1.2, 1.2))
    graph.axis("off")
    if details["influence"]:
        figure.colorbar(matrix.imshow(details["influence"], vmin=0, vmax=1))
    matrix.set(title="influence", ylabel="of", xlabel="on")
    save(figure, path)


def plot_all(tables: dict[str, list[Row]], community: dict[str, Any] | None, folder: Path) -> None:
    summary = tables["summary"]
    usual = summary[0]["users"]
    defaults = where(summary, parameter="defaults")
    plot_datasets(where(defaults, users=usual), folder / "datasets.png")
    for parameter, label in PARAMETERS.items():
        if rows := where(summary, parameter=parameter):
            plot_sweep(rows, "value", label, folder / f"{parameter}.png")
    if scaled := {row["dataset"] for row in defaults if row["users"] != usual}:
        thousands = [row | {"users": f"{row['users'] / 1000:g}"}
                     for row in defaults if row["dataset"] in scaled]
        plot_sweep(thousands, "users", "users, thousands", folder / "users.png")
    plot_indexes(where(tables["indexes"], users=usual), folder / "indexes.png")
    plot_pool(tables["pool"], folder / "pool.png")
    if tables["pivots"]:
        plot_pivots(best_workload(tables["pivots"]), folder / "pivots.png")
    if community:
        plot_community(community, folder / "community.png")
