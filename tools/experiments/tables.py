"""Sums up the runs of run.py as tables, like those of docs/internals/experiments.md."""

import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

Row = dict[str, Any]

MEASURES = ("members", "candidates", "page_accesses", "page_reads", "catalog_reads", "cold_reads",
            "micros", "filter_accesses", "filter_micros")
EXACT_FILTERS = ("exact-roads", "exact-hops")
# What is switched off: the parameter and the method that measure it.
GAINS = {
    "nothing": ("defaults", "walk"),
    "the pair table": ("defaults", "walk-no-pair-table"),
    "the order of users": ("user-order", "walk"),
    "the hierarchy": ("defaults", "walk-no-hierarchy"),
    "truss numbers": ("defaults", "walk-no-truss-numbers"),
    "the search": ("defaults", "walk-no-search"),
}


def distinct(rows: Iterable[Row], key: str) -> list[Any]:
    return list(dict.fromkeys(row[key] for row in rows))


def where(rows: Iterable[Row], **wanted: object) -> list[Row]:
    return [row for row in rows if all(row[key] == value for key, value in wanted.items())]


def best_workload(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row["workload"] != "any"] or rows


def is_main_method(method: str) -> bool:
    return "-no-" not in method and method not in EXACT_FILTERS


def spread(measure: str, values: list[int]) -> tuple[float, float, float]:
    """A count's mean and its 95% confidence interval. A time's median and quartiles, which one run
    that lost its processor does not move."""
    if len(values) == 1:
        return values[0], values[0], values[0]
    if measure.endswith("micros"):
        low, median, high = statistics.quantiles(values, method="inclusive")
        return median, low, high
    mean = statistics.fmean(values)
    margin = 1.96 * statistics.stdev(values) / math.sqrt(len(values))
    return mean, max(mean - margin, min(values)), min(mean + margin, max(values))


def values_of(measure: str, rows: list[Row]) -> list[int]:
    if measure == "cold_reads":
        return [int(row["page_reads"]) + int(row["catalog_reads"]) for row in rows]
    return [int(row[measure]) for row in rows]


def summarise(runs: list[Row], keys: tuple[str, ...]) -> list[Row]:
    """A row for each group of runs, with figures over all and over those that have an answer."""
    groups = defaultdict(list)
    for row in runs:
        groups[tuple(row[key] for key in keys)].append(row)
    summary = []
    for group, rows in groups.items():
        answered = [row for row in rows if row["members"] != "0"]
        stopped = [row for row in rows if row["stopped_by"] not in ("", "refinement")]
        line: Row = dict(zip(keys, group))
        line["queries"] = len(rows)
        line["empty_share"] = round(1 - len(answered) / len(rows), 4)
        line["unproven_share"] = round(len(stopped) / len(rows), 4)
        for measure in MEASURES:
            for ending, figure in zip(("", "_low", "_high"),
                                      spread(measure, values_of(measure, rows))):
                line[measure + ending] = round(figure, 2)
            line[f"non_empty_{measure}"] = (
                round(spread(measure, values_of(measure, answered))[0], 2) if answered else "")
        summary.append(line)
    return summary


def summarise_violations(runs: list[Row]) -> list[Row]:
    """How often and how far the sets of the paper's refinement are from being communities."""
    summary = []
    for dataset in distinct(runs, "dataset"):
        own = best_workload(where(runs, dataset=dataset, parameter="defaults"))
        sets = [row for row in where(own, method="walk-no-search") if row["members"] != "0"]
        judged = [row for row in sets if row["broken_pairs"]]
        if not judged:
            continue
        pairs = [math.comb(int(row["members"]), 2) for row in judged]
        broken = values_of("broken_pairs", judged)
        summary.append({
            "dataset": dataset, "sets": len(sets), "judged": len(judged),
            "members": statistics.fmean(values_of("members", sets)),
            "broken_sets": statistics.fmean(count > 0 for count in broken),
            "broken_pairs": statistics.fmean(count / all_ for count, all_ in zip(broken, pairs)),
            **{key: statistics.median(float(row[key]) for row in judged)
               for key in ("most_hops", "least_influence", "farthest")}})
    return summary


def markdown(title: str, header: Sequence[str], lines: Iterable[Sequence[str]]) -> str:
    """Nothing if no line has a figure."""
    filled = [line for line in lines if any(line[1:])]
    rows = [header, ["---", *["--:"] * (len(header) - 1)], *filled]
    table = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    return f"{title}\n\n{table}\n" if filled else ""


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 20 else f"{value:.2g}" if value < 1 else f"{value:.1f}"


def pages(row: Row) -> str:
    mark = "†" if row["unproven_share"] > 0 else ""
    return f"{figure(row['page_accesses'])} ({figure(row['cold_reads'])}){mark}"


def milliseconds(row: Row) -> str:
    return figure(row["micros"] / 1000)


class Report:
    """Each table has a column for each data set."""

    def __init__(self, tables: dict[str, list[Row]]) -> None:
        self.tables = tables
        self.datasets = distinct(tables["summary"] + tables["writes"], "dataset")

    def across(self, name: str, table: str, show: Callable[[Row], str],
               **wanted: object) -> list[str]:
        cells = [name]
        for dataset in self.datasets:
            rows = where(self.tables[table], dataset=dataset, **wanted)
            rows = best_workload(rows) if table == "summary" else rows
            cells.append(show(rows[0]) if rows else "")
        return cells

    def table(self, title: str, corner: str, lines: Iterable[Sequence[str]]) -> str:
        return markdown(title, [corner, *self.datasets], lines)

    def by_method(self, title: str, corner: str, show: Callable[[Row], str],
                  others: Sequence[str] = ()) -> str:
        methods = filter(is_main_method, distinct(self.tables["summary"], "method"))
        lines = [self.across(f"`{method}`", "summary", show, parameter="defaults", method=method)
                 for method in (*methods, *others)]
        lines.append(self.across("`index`, with the bound over check-ins", "summary", show,
                                 parameter="checkin-bounds", method="index"))
        return self.table(title, corner, lines)

    def answers(self) -> str:
        shown: dict[str, Callable[[Row], str]] = {
            "Queries": lambda row: str(row["queries"]),
            "Empty": lambda row: f"{row['empty_share']:.0%}",
            "Unproven": lambda row: f"{row['unproven_share']:.0%}",
            "Members": lambda row: figure(row["members"])}
        return self.table("The answers of `walk`:", "Answers", (
            self.across(name, "summary", show, parameter="defaults", method="walk")
            for name, show in shown.items()))

    def gains(self) -> str:
        return self.table("`walk` without each gain, in pages and in median time:", "Without", (
            self.across(name, "summary", lambda row: f"{pages(row)}, {milliseconds(row)} ms",
                        parameter=parameter, method=method)
            for name, (parameter, method) in GAINS.items()))

    def violations(self) -> str:
        shown: dict[str, Callable[[Row], str]] = {
            "Sets judged": lambda row: f"{row['judged']} of {row['sets']}",
            "Members": lambda row: figure(row["members"]),
            "Sets that are no community": lambda row: f"{row['broken_sets']:.0%}",
            "Pairs that break a rule": lambda row: f"{row['broken_pairs']:.0%}",
            "Most hops": lambda row: f"{row['most_hops']:g}",
            "Least influence": lambda row: f"{row['least_influence']:.2f}",
            "Longest distance": lambda row: figure(row["farthest"])}
        return self.table(
            "The paper's refinement. The last three rows are medians over the sets:",
            "The paper's set",
            (self.across(name, "violations", show) for name, show in shown.items()))

    def page_sizes(self, dataset: str) -> str:
        rows = where(self.tables["summary"], dataset=dataset, parameter="page-size")
        sizes = [f"{int(size) // 1024} KiB" for size in distinct(rows, "value")]
        return markdown(f"Pages by page size, on {dataset}:", ["Page size", *sizes], (
            [f"`{method}`", *map(pages, where(rows, method=method))]
            for method in distinct(rows, "method")))

    def text(self) -> str:
        return "".join([
            self.answers(),
            self.by_method("Mean page accesses (cold reads, with the catalog's). "
                           "† means that the budget ended some queries:", "Method", pages),
            self.by_method("Median times:", "Milliseconds", milliseconds),
            *map(self.page_sizes, self.datasets),
            self.gains(),
            self.table("The trees and the pair table:", "MB (seconds to build)", (
                self.across(name, "indexes",
                            lambda row: f"{figure(row['bytes'] / 1e6)} ({figure(row['seconds'])})",
                            index=name)
                for name in distinct(self.tables["indexes"], "index"))),
            self.violations(),
            self.by_method("Mean candidates:", "Candidates",
                           lambda row: figure(row["candidates"]), EXACT_FILTERS),
            self.table("Bytes (pages) written for a change:", "Change", (
                self.across(name, "writes",
                            lambda row: f"{figure(row['bytes'])} ({figure(row['pages'])})",
                            change=name)
                for name in distinct(self.tables["writes"], "change"))),
        ])
