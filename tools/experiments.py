#!/usr/bin/python3
"""Reruns the paper's evaluation for every method, and writes CSV files and plots.

examples:
  tools/experiments.py results --mode quick
  tools/experiments.py results --database my.db -- -k 3 --max-distance 5mi
  tools/experiments.py results --mode quick --filter build/examples/own_filter

What follows -- goes to `kith sweep`, and moves the defaults. docs/io-cost.md explains the output.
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


def summarise(runs: list[Row], keys: tuple[str, ...]) -> list[Row]:
    """Means over each group of runs, and over those of them whose answer is not empty.

    Times are medians, which one run that lost its processor does not move.
    """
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
                middle = statistics.median if measure.endswith("micros") else statistics.fmean
                line[prefix + measure] = round(middle(values), 2) if values else ""
        summary.append(line)
    return summary


class Laboratory:
    def __init__(self, options: argparse.Namespace, sweep_flags: list[str], work: Path) -> None:
        self.kith: Path = options.kith
        self.filters: list[Path] = options.filter
        self.mode = MODES[options.mode]
        self.sweep_flags = sweep_flags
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
                   "--max-steps", self.mode.max_steps, *flags, *self.sweep_flags)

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
                             "--max-steps", self.mode.max_steps, *self.sweep_flags))
        ask = (self.kith, "query", database, "--batch", batch, "--format", "json")
        run(*ask, "--threads", 1, "--trace", trace)
        self.pool += read_csv(run(self.kith, "replay", trace), dataset=name)
        lines = run(*ask, "--details").splitlines()  # apart, because details read pages too
        answers = [answer for answer in map(json.loads, lines) if answer["members"]]
        if answers:
            self.community = min(answers, key=lambda one: abs(len(one["members"]) - 10))

    def run_own(self, database: Path) -> None:
        self.measure("own", database, tuple(PARAMETERS))
        self.study_workload("own", database)

    def run_generated(self) -> None:
        for network in NETWORKS:
            folder = self.generate(network, self.mode.users)
            database = self.load(folder, "--baselines")
            self.measure(network, database, tuple(PARAMETERS))
            if network == "town":  # the others' queries end at their first page or two
                self.study_workload(network, database)
                self.compare_pivots(network, folder)
            for users in self.mode.sizes:
                self.measure(network, self.load(self.generate(network, users), "--baselines"), ())

    def write(self, folder: Path) -> None:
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
        experiment_plots.plot_all(tables, self.community, folder)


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
    options, sweep_flags = parser.parse_args(words[:own_end]), words[own_end + 1:]
    if options.filter and sweep_flags:
        parser.error("--filter runs at the paper's defaults: leave out what follows --")

    options.folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=options.folder) as work:
        laboratory = Laboratory(options, sweep_flags, Path(work).resolve())
        if options.database:
            laboratory.run_own(options.database)
        else:
            laboratory.run_generated()
    laboratory.write(options.folder)
    print(f"wrote CSV files and plots to {options.folder}", file=sys.stderr)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except OSError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
