#!/usr/bin/python3
"""Reruns the paper's evaluation for every method, and writes CSV files and plots.

examples:
  tools/experiments.py results --mode quick
  tools/experiments.py results --database my.db -- -k 3 --max-distance 5mi
  tools/experiments.py results --mode quick --filter build/examples/own_filter

With --database, what follows -- moves the defaults: it takes the options of `kith workload` that
set limits, keywords and topics. docs/io-cost.md explains the output.
"""

from __future__ import annotations

import argparse
import csv
import io
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

sys.dont_write_bytecode = True

import experiment_plots  # noqa: E402
from experiment_plots import PARAMETERS, Row  # noqa: E402

NETWORKS = ("uni", "gau", "town")
MEASURES = ("members", "candidates", "page_accesses", "page_reads", "catalog_reads", "micros",
            "filter_accesses", "filter_micros")
# Uni and Gau have no answers at the paper's defaults, and have some at these.
LOOSE_LIMITS = ("-k", "2", "--min-influence", "0.1")
AS_PUBLISHED = ("--as-published", "--methods", "index,greedy,sindex,rindex")
# Restarts and swaps. The second is the load's default.
EFFORTS = {"random": (1, 0), "default": (2, 16), "thorough": (4, 200)}


@dataclass(frozen=True)
class Mode:
    users: int
    sizes: tuple[int, ...]
    queries: int
    max_steps: int
    pivot_seeds: int


MODES = {
    "full": Mode(30_000, (10_000, 20_000, 40_000, 50_000, 100_000, 200_000), 100, 100_000, 5),
    "quick": Mode(30_000, (10_000, 100_000), 20, 20_000, 3),
    "tiny": Mode(200, (100,), 2, 200, 1),
}


def run(*command: object, directory: Path | None = None) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, cwd=directory, check=False)
    if done.returncode != 0:
        sys.exit(f"{' '.join(words)} failed:\n{done.stderr.strip()}")
    return done.stdout


def read_csv(text: str, **labels: object) -> list[Row]:
    return [labels | row for row in csv.DictReader(io.StringIO(text))]


def middle(measure: str, values: list[int]) -> float:
    """Times are medians, which one run that lost its processor does not move."""
    return statistics.median(values) if measure.endswith("micros") else statistics.fmean(values)


def summarise(runs: list[Row], keys: tuple[str, ...]) -> list[Row]:
    """Means over each group of runs, and over those of them whose answer is not empty."""
    groups = defaultdict(list)
    for row in runs:
        groups[tuple(row[key] for key in keys)].append(row)
    summary = []
    for group, rows in groups.items():
        answered = [row for row in rows if row["members"] != "0"]
        line: Row = dict(zip(keys, group))
        line["queries"] = len(rows)
        line["empty_share"] = round(1 - len(answered) / len(rows), 4)
        line["unproven_share"] = round(statistics.mean(row["proven"] == "0" for row in rows), 4)
        for prefix, some in (("", rows), ("non_empty_", answered)):
            for measure in MEASURES:
                values = [int(row[measure]) for row in some]
                line[prefix + measure] = round(middle(measure, values), 2) if values else ""
        line["cold_reads"] = round(line["page_reads"] + line["catalog_reads"], 2)
        summary.append(line)
    return summary


class Laboratory:
    def __init__(self, options: argparse.Namespace, limits: list[str], work: Path) -> None:
        self.kith: Path = options.kith
        self.filters: list[Path] = options.filter
        self.mode = MODES[options.mode]
        self.limits = limits
        self.work = work
        self.runs: list[Row] = []
        self.indexes: list[Row] = []
        self.pivot_runs: list[Row] = []
        self.pool: list[Row] = []
        self.community: dict[str, Any] | None = None

    def info(self, database: Path) -> dict[str, Any]:
        return dict(json.loads(run(self.kith, "info", database, "--format", "json")))

    def generate(self, network: str, users: int) -> Path:
        folder = self.work / "files"
        shutil.rmtree(folder, ignore_errors=True)
        run(self.kith, "generate", network, folder, "--users", users)
        return folder

    def load(self, folder: Path, *flags: object) -> Path:
        database = self.work / "db"
        run(self.kith, "load", database, "--folder", folder, "--overwrite", *flags)
        return database

    def sweep(self, database: Path, *flags: str) -> str:
        return run(self.kith, "sweep", database, "--queries", self.mode.queries,
                   "--max-steps", self.mode.max_steps, *flags, *self.limits)

    def measure(self, name: str, database: Path, parameters: tuple[str, ...]) -> None:
        """Every method's cost, and every tree's."""
        info = self.info(database)
        labels = {"dataset": name, "users": info["users"]}
        print(f"{name}, {info['users']} users", file=sys.stderr)
        vary = ",".join(parameters) or "none"
        self.runs += read_csv(self.sweep(database, "--vary", vary), **labels)
        for program in self.filters:
            arguments = (database, self.mode.queries, self.mode.max_steps, *parameters)
            self.runs += read_csv(run(program, *arguments, directory=self.work), **labels)
        seconds = {stage["name"]: round(stage["seconds"], 4) for stage in info["stages"]}
        for tree in info["trees"]:
            self.indexes.append(labels | {
                "index": tree["name"], "seconds": seconds[tree["name"]],
                "shared_seconds": seconds["user bounds"],
                "bytes": info["pages"][tree["name"]]["bytes"],
                "height": tree["height"], "fan_out": round(tree["fan_out"], 1)})

    def measure_variant(self, name: str, database: Path, flags: tuple[str, ...]) -> None:
        """Kith's own methods at one more setting, as a data set of its own."""
        text = self.sweep(database, "--vary", "none", *flags)
        self.runs += read_csv(text, dataset=name, users=self.mode.users)

    def compare_pivots(self, name: str, folder: Path) -> None:
        print(f"{name}, pivots", file=sys.stderr)
        for effort, (restarts, swaps) in EFFORTS.items():
            for seed in range(1, self.mode.pivot_seeds + 1):
                database = self.load(folder, "--pivot-restarts", restarts, "--pivot-swaps", swaps,
                                     "--seed", seed)
                text = self.sweep(database, "--vary", "none", "--methods", "index,published")
                self.pivot_runs += read_csv(text, dataset=name, effort=effort, seed=seed)

    def study_workload(self, name: str, database: Path) -> None:
        """The pool's miss ratio under a stream of queries, and one community to draw."""
        batch, trace = self.work / "batch.jsonl", self.work / "trace.csv"
        batch.write_text(run(self.kith, "workload", database, "--queries", 50 * self.mode.queries,
                             "--max-steps", self.mode.max_steps, *self.limits))
        ask = (self.kith, "query", database, "--batch", batch, "--format", "json")
        run(*ask, "--threads", 1, "--trace", trace)
        self.pool += read_csv(run(self.kith, "replay", trace), dataset=name)
        lines = run(*ask, "--details").splitlines()  # apart, because details read pages too
        answers = [answer for answer in map(json.loads, lines) if answer["members"]]
        if answers:
            self.community = min(answers, key=lambda one: abs(len(one["members"]) - 10))

    def run_own(self, database: Path) -> None:
        self.study_workload("own", database)  # first, because it refuses wrong limits at once
        self.measure("own", database, tuple(PARAMETERS))

    def run_generated(self) -> None:
        for network in NETWORKS:
            folder = self.generate(network, self.mode.users)
            database = self.load(folder, "--baselines")
            self.measure(network, database, tuple(PARAMETERS))
            if network == "town":
                self.measure_variant("town as published", database, AS_PUBLISHED)
                self.study_workload(network, database)
                self.compare_pivots(network, folder)
            else:
                self.measure_variant(f"{network} loose", database, LOOSE_LIMITS)
            for users in self.mode.sizes:
                self.measure(network, self.load(self.generate(network, users), "--baselines"), ())

    def write_tables(self, folder: Path) -> dict[str, list[Row]]:
        setting = ("dataset", "users", "workload", "parameter", "value", "method")
        choice = ("dataset", "effort", "seed", "workload", "method")
        tables = {
            "runs": self.runs,
            "summary": summarise(self.runs, setting),
            "indexes": self.indexes,
            "pivots": summarise(self.pivot_runs, choice),
            "pool": self.pool,
        }
        for name, rows in tables.items():
            if rows:
                with open(folder / f"{name}.csv", "w", newline="", encoding="utf-8") as file:
                    writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
                    writer.writeheader()
                    writer.writerows(rows)
        return tables


def existing(text: str) -> Path:
    path = Path(text).resolve()
    if not path.exists():
        raise argparse.ArgumentTypeError(f"{text} does not exist")
    return path


def main(words: list[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="where the results go")
    parser.add_argument("--mode", choices=MODES, default="full",
                        help="quick takes a few minutes, and tiny a few seconds (default full)")
    parser.add_argument("--kith", type=existing, help="the command (default build/kith)",
                        default=str(Path(__file__).resolve().parent.parent / "build" / "kith"))
    parser.add_argument("--database", type=existing,
                        help="measure this one, best loaded with --baselines, not made-up ones")
    parser.add_argument("--filter", type=existing, action="append", default=[], metavar="PROGRAM",
                        help="also measure a method of your own, as in examples/own_filter.cpp")
    own_end = words.index("--") if "--" in words else len(words)
    options, limits = parser.parse_args(words[:own_end]), words[own_end + 1:]
    if limits and (options.filter or not options.database):
        parser.error("limits after -- go only with --database, and not with --filter")

    options.folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=options.folder) as work:
        laboratory = Laboratory(options, limits, Path(work).resolve())
        try:
            if options.database:
                laboratory.run_own(options.database)
            else:
                laboratory.run_generated()
        finally:  # a run that fails or is interrupted keeps what it has measured
            tables = laboratory.write_tables(options.folder)
    experiment_plots.plot_all(tables, laboratory.community, options.folder)
    print(f"wrote CSV files and plots to {options.folder}", file=sys.stderr)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except OSError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
