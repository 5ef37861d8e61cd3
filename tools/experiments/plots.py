"""Draws the tables of run.py, each as PNG and as SVG."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib import rcParams
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from tables import GAINS, Row, best_workload, distinct, is_main_method, where

PARAMETERS = {
    "sigma": "σ, miles",
    "d": "d (hops + 1)",
    "k": "k",
    "theta": "θ",
    "keywords": "keywords",
    "topics": "topics",
}
STORAGE_PARAMETERS = {"page-size": "page size, bytes", "pool-size": "pool size, pages"}
# A column of the summary, its label, and what to divide it by.
Panel = tuple[str, str, float]
COSTS = (
    ("page_accesses", "page accesses", 1),
    ("cold_reads", "reads", 1),
    ("candidates", "candidates", 1),
    ("filter_micros", "filter, ms", 1000),
    ("micros", "whole query, ms", 1000),
)
# The pool's size moves neither the accesses nor the candidates.
POOL_COSTS = (COSTS[1], COSTS[4])
EMPTY = ("empty_share", "empty, %", 0.01)
SPREADS = "Counts: mean and 95% confidence interval. Times: median and quartiles."
# A method looks the same in every plot.
METHODS = ("index", "published", "paper", "greedy", "sindex", "rindex", "walk")
MARKERS = "os^vDPX*"

rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "kith", "text.parse_math": False})


def new_figure(rows: int, columns: int, width: float = 3.3, height: float = 1.9) -> tuple[Any, Any]:
    """The margins are fixed, in inches: fitting them takes longer than drawing."""
    across, down = max(width * columns, 6.5), height * rows + 1.6
    margins = {"left": 0.95 / across, "right": 1 - 0.2 / across, "bottom": 1 / down,
               "top": 1 - 0.8 / down, "wspace": 0.35, "hspace": 0.27}
    figure = Figure(figsize=(across, down))
    return figure, figure.subplots(rows, columns, squeeze=False, gridspec_kw=margins)


def save(figure: Any, path: Path, title: str = "") -> None:
    """Gives the figure one legend, from its first plot."""
    handles, labels = figure.axes[0].get_legend_handles_labels()
    if labels:
        per_row = len(labels) if sum(map(len, labels)) < 80 else math.ceil(len(labels) / 2)
        figure.legend(handles, labels, loc="lower center", ncol=per_row, frameon=False,
                      columnspacing=1, fontsize="small")
    if title:
        figure.suptitle(title, y=1 - 0.08 / figure.get_figheight(), fontsize="medium")
    figure.savefig(path.with_suffix(".png"), dpi=90)
    figure.savefig(path.with_suffix(".svg"), metadata={"Date": None})


def scale_axis(axes: Any, column: str, values: list[float]) -> None:
    """A logarithmic axis hugs the values: whole decades around them would flatten every curve."""
    if column == EMPTY[0]:
        axes.set_ylim(-5, 105)
    elif min(values) > 0 and max(values) > 10 * min(values):
        steps = (1, 3) if max(values) < 300 * min(values) else (1,)
        axes.set(yscale="log", ylim=(min(values) / 1.5, max(values) * 1.5))
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
        axes.yaxis.set_major_locator(LogLocator(subs=steps, numticks=12))
        axes.yaxis.set_minor_locator(NullLocator())
    else:
        axes.set_ylim(0, 1.1 * max(values) or 1)
    axes.tick_params(labelsize="small")
    axes.grid(axis="y", alpha=0.3)


def with_spread(row: Row, column: str, unit: float) -> list[float]:
    """The figure, and the two ends of its error bar."""
    return [row.get(column + ending, row[column]) / unit for ending in ("", "_low", "_high")]


def style_number(name: str, names: list[str]) -> int:
    others = [other for other in names if other not in METHODS]
    if name in METHODS or len(others) < len(names):
        return [*METHODS, *others].index(name)
    return names.index(name)


def draw_lines(axes: Any, rows: list[Row], key: str, column: str, unit: float) -> None:
    """A line for each method. They stand a little apart, so that no error bar hides another."""
    ticks, methods = sorted(distinct(rows, key), key=float), distinct(rows, "method")
    for place, method in enumerate(methods):
        line = sorted(where(rows, method=method), key=lambda row: float(row[key]))
        xs = [ticks.index(row[key]) + 0.04 * (place - (len(methods) - 1) / 2) for row in line]
        ys, lows, highs = zip(*(with_spread(row, column, unit) for row in line))
        number = style_number(method, methods)
        style = {"color": f"C{number}", "marker": MARKERS[number % len(MARKERS)]}
        axes.plot(xs, ys, label=method, markersize=4, linewidth=1.2, **style)
        axes.vlines(xs, lows, highs, color=style["color"], linewidth=0.8)
        for x, y, row in zip(xs, ys, line):
            if row["unproven_share"] > 0:
                axes.plot(x, y, markersize=6, markerfacecolor="white", **style)
    scale_axis(axes, column, [end for row in rows for end in with_spread(row, column, unit)[::2]])
    axes.set_xticks(range(len(ticks)), ticks)


def panels_for(rows: list[Row], costs: Sequence[Panel] = COSTS) -> list[Panel]:
    return [*costs, EMPTY] if any(row["empty_share"] > 0 for row in rows) else [*costs]


def budget_note(rows: list[Row], look: str) -> str:
    stopped = any(row["unproven_share"] > 0 for row in rows)
    return f" {look}: the budget ended some queries." if stopped else ""


def plot_sweep(rows: list[Row], key: str, label: str, path: Path,
               costs: Sequence[Panel] = COSTS, note: str = "") -> None:
    """A column of plots for each data set, with the share of empty answers at its foot. One that
    has answers at a single value shows no trend, and is left out if another does."""
    every = distinct(rows, "dataset")
    answered = [row for row in best_workload(rows) if row["empty_share"] < 1]
    datasets = [name for name in every
                if len(distinct(where(answered, dataset=name), key)) > 1] or every
    if left_out := [name for name in every if name not in datasets]:
        note += f" Nearly all answers are empty on {', '.join(left_out)}."
    shown = {name: best_workload(where(rows, dataset=name)) for name in datasets}
    rows = [row for own in shown.values() for row in own]
    panels = panels_for(rows, costs)
    figure, grid = new_figure(len(panels), len(datasets), width=3.8)
    for (dataset, own), column_of_axes in zip(shown.items(), grid.T):
        for (column, name, unit), axes in zip(panels, column_of_axes):
            draw_lines(axes, own, key, column, unit)
            axes.set_ylabel(name if dataset == datasets[0] else "")
        column_of_axes[0].set_title(f"{dataset}, {own[0]['workload']} queries", fontsize="medium")
        column_of_axes[-1].set_xlabel(label)
    save(figure, path, f"{SPREADS}\n{note}{budget_note(rows, 'Hollow')}".strip())


def draw_bars(axes: Any, groups: dict[str, list[Row]], series: str, column: str,
              unit: float = 1) -> None:
    """A cluster for each group. Rows of the same series share a bar, which shows their range."""
    names = distinct((row for group in groups.values() for row in group), series)
    width = 0.8 / len(names)
    extremes = []
    for index, name in enumerate(names):
        label: str | None = name
        for place, group in enumerate(groups.values()):
            rows = where(group, **{series: name})
            values = [with_spread(row, column, unit) for row in rows]
            if not values:
                continue
            heights = [height for height, _, _ in values]
            ends = values[0][1:] if len(values) == 1 else [min(heights), max(heights)]
            x = place - 0.4 + (index + 0.5) * width
            axes.bar(x, sum(heights) / len(heights), width, label=label,
                     color=f"C{style_number(name, names)}")
            if any(row.get("unproven_share") for row in rows):
                axes.bar(x, sum(heights) / len(heights), width, fill=False, hatch="///",
                         edgecolor="white", linewidth=0)
            axes.vlines(x, *ends, color="black", linewidth=1)
            extremes += [min(heights), ends[1]]
            label = None
    axes.set_xticks(range(len(groups)), list(groups), fontsize="small")
    scale_axis(axes, column, extremes)


def plot_clusters(groups: dict[str, list[Row]], series: str, title: str, path: Path) -> None:
    rows = [row for group in groups.values() for row in group]
    panels = panels_for(rows)
    figure, grid = new_figure(len(panels), 1, width=9.9, height=1.6)
    for (column, name, unit), axes in zip(panels, grid.flat):
        draw_bars(axes, groups, series, column, unit)
        axes.set_ylabel(name)
        axes.label_outer()
    save(figure, path, f"{title}\n{SPREADS}{budget_note(rows, 'Hatched')}")


def plot_datasets(rows: list[Row], path: Path) -> None:
    groups = {f"{dataset}\n{workload}": where(rows, dataset=dataset, workload=workload)
              for dataset in distinct(rows, "dataset")
              for workload in distinct(where(rows, dataset=dataset), "workload")}
    plot_clusters(groups, "method", "Each method at the defaults", path)


def plot_gains(rows: list[Row], path: Path) -> None:
    groups = {dataset: [row | {"without": f"without {gain}".replace("without nothing", "with all")}
                        for gain, (parameter, method) in GAINS.items()
                        for row in best_workload(where(rows, dataset=dataset, parameter=parameter,
                                                       method=method))]
              for dataset in distinct(where(rows, method="walk-no-search"), "dataset")}
    if groups:
        plot_clusters(groups, "without", "The walk without each of Kith's gains", path)


def plot_indexes(rows: list[Row], path: Path) -> None:
    """Looser limits give a data set another name, but no other database."""
    groups = {dataset.removesuffix(" loose"): where(rows, dataset=dataset)
              for dataset in distinct(rows, "dataset")}
    figure, grid = new_figure(1, 2, height=2.3)
    for (column, name, unit), axes in zip(
            (("seconds", "build time, s", 1), ("bytes", "size, MB", 10**6)), grid.flat):
        draw_bars(axes, groups, "index", column, unit)
        axes.set_ylabel(name)
    save(figure, path, "The trees and the pair table")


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
    datasets = distinct(rows, "dataset")
    figure, grid = new_figure(1, len(datasets), height=2.6)
    for dataset, axes in zip(datasets, grid.flat):
        for policy, marker in zip(distinct(rows, "policy"), MARKERS):
            line = where(rows, dataset=dataset, policy=policy)
            axes.plot([int(row["pool_pages"]) for row in line],
                      [float(row["miss_ratio"]) for row in line], marker=marker, markersize=4,
                      label=policy)
        axes.set(xscale="log", xlabel="pool size, pages", ylabel="miss ratio", ylim=(0, 1.05))
        axes.set_title(dataset, fontsize="medium")
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.grid(alpha=0.3)
    save(figure, path, "A stream of queries by the default method")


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


def at_first_size(rows: list[Row]) -> list[Row]:
    """Leaves out the other sizes of a data set, which were measured after its own."""
    first = {row["dataset"]: row["users"] for row in reversed(rows)}
    return [row for row in rows if row["users"] == first[row["dataset"]]]


def plot_all(tables: dict[str, list[Row]], community: dict[str, Any] | None, folder: Path) -> None:
    summary = [row for row in tables["summary"] if is_main_method(row["method"])]
    defaults = where(summary, parameter="defaults")
    if defaults:
        plot_datasets(at_first_size(defaults), folder / "datasets")
    plot_gains(at_first_size(tables["summary"]), folder / "gains")
    for parameter, label in (PARAMETERS | STORAGE_PARAMETERS).items():
        if rows := where(summary, parameter=parameter):
            plot_sweep(rows, "value", label, folder / parameter,
                       POOL_COSTS if parameter == "pool-size" else COSTS)
    if scaled := [row | {"users": f"{row['users'] / 1000:g}"} for row in defaults
                  if len(distinct(where(defaults, dataset=row["dataset"]), "users")) > 1]:
        plot_sweep(scaled, "users", "users, thousands", folder / "users")
    if tables["changed"]:
        plot_sweep(tables["changed"], "changed_percent", "changed users, %", folder / "changed",
                   note="A fall is where the writer compacted.")
    if tables["indexes"]:
        plot_indexes(at_first_size(tables["indexes"]), folder / "indexes")
    if tables["pool"]:
        plot_pool(tables["pool"], folder / "pool")
    if tables["pivots"]:
        plot_pivots(best_workload(tables["pivots"]), folder / "pivots")
    if community:
        plot_community(community, folder / "community")
