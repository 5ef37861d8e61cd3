#!/usr/bin/python3
"""Reruns the paper's evaluation for every method, and writes CSV files, tables and plots.

examples:
  tools/experiments/run.py results --mode quick
  tools/experiments/run.py results --database my.db -- -k 3 --max-distance 5mi
  tools/experiments/run.py results --database my.db --batch mine.jsonl --only methods,gains
  tools/experiments/run.py results --mode quick --filter build/examples/own_filter

With --database, what follows -- moves the defaults: it takes the options of `kith workload` that
set limits, keywords and topics. docs/io-cost.md explains the output.
"""

import argparse
import csv
import io
import json
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

sys.dont_write_bytecode = True

from plots import PARAMETERS, plot_all  # noqa: E402
from tables import (EXACT_FILTERS, Report, Row, distinct, summarise,  # noqa: E402
                    summarise_violations)
from writes import ChangeMaker, bytes_written, write_changes  # noqa: E402

NETWORKS = ("town", "uni", "gau")
STUDIES = ("methods", "parameters", "gains", "layouts", "sizes", "pool", "writes", "pivots",
           "users")
# Uni and Gau have no answers at the paper's defaults, and have some at these.
LOOSE_LIMITS = ("-k", "2", "--min-influence", "0.1")
WITHOUT_GAINS = tuple(f"walk-no-{gain}"
                      for gain in ("pair-table", "hierarchy", "truss-numbers", "search"))
# Restarts and swaps. The second is the load's default.
EFFORTS = {"random": (1, 0), "default": (2, 16), "thorough": (4, 200)}
CHANGED_SHARES = (0, 0.01, 0.02, 0.05, 0.1, 0.2)


@dataclass(frozen=True)
class Mode:
    users: int
    sizes: tuple[int, ...]
    queries: int
    max_steps: int
    pivot_seeds: int


MODES = {
    "full": Mode(30_000, (10_000, 20_000, 40_000, 50_000, 100_000, 200_000), 50, 20_000, 3),
    "quick": Mode(30_000, (10_000,), 10, 5_000, 1),
    "tiny": Mode(200, (100,), 2, 200, 1),
}


@dataclass(frozen=True)
class Dataset:
    name: str
    database: Path
    limits: tuple[str, ...] = ()
    batch: Path | None = None


def run(*command: object, directory: Path | None = None) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, cwd=directory, check=False)
    if done.returncode != 0:
        sys.exit(f"{' '.join(words)} failed:\n{done.stderr.strip()}")
    return done.stdout


def read_csv(text: str, **labels: object) -> list[Row]:
    return [labels | row for row in csv.DictReader(io.StringIO(text))]


class Laboratory:
    def __init__(self, options: argparse.Namespace, work: Path) -> None:
        self.kith: Path = options.kith
        self.filters: list[Path] = options.filter
        self.policies: list[Path] = options.policy
        self.studies: list[str] = options.only
        self.mode = MODES[options.mode]
        self.work = work
        self.rows: dict[str, list[Row]] = {
            name: [] for name in ("runs", "indexes", "pivots", "pool", "writes", "changed")}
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

    def sweep(self, data: Dataset, vary: str = "none", methods: tuple[str, ...] = (),
              **labels: object) -> list[Row]:
        queries = ("--batch", data.batch) if data.batch else ("--queries", self.mode.queries)
        text = run(self.kith, "sweep", data.database, *queries, "--vary", vary,
                   *(("--methods", ",".join(methods)) if methods else ()),
                   "--max-steps", self.mode.max_steps, "--scratch", self.work, *data.limits)
        return read_csv(text, dataset=data.name, users=self.info(data.database)["users"], **labels)

    def keep_runs(self, runs: list[Row]) -> None:
        """Every sweep measures the defaults, but a method's runs at them count once."""
        def setting(row: Row) -> tuple[object, ...]:
            return row["dataset"], row["users"], row["parameter"], row["method"]

        known = set(map(setting, self.rows["runs"]))
        self.rows["runs"] += [row for row in runs if setting(row) not in known]

    def draw_batch(self, data: Dataset, queries: int, *flags: str) -> Path:
        if data.batch:
            return data.batch
        batch = self.work / "batch.jsonl"
        batch.write_text(run(self.kith, "workload", data.database, "--queries", queries, *flags,
                             "--max-steps", self.mode.max_steps, *data.limits), encoding="utf-8")
        return batch

    def compare_methods(self, data: Dataset, parameters: tuple[str, ...] = ()) -> None:
        """Every method's cost, and that of what it reads."""
        info = self.info(data.database)
        labels = {"dataset": data.name, "users": info["users"]}
        self.keep_runs(self.sweep(data, ",".join(parameters) or "none"))
        for program in self.filters if not data.limits else ():
            arguments = (data.database, self.mode.queries, self.mode.max_steps, *parameters)
            self.keep_runs(read_csv(run(program, *arguments, directory=self.work), **labels))
        seconds = {stage["name"]: round(stage["seconds"], 4) for stage in info["stages"]}
        for tree in info["trees"]:
            self.rows["indexes"].append(labels | {
                "index": tree["name"], "seconds": seconds[tree["name"]],
                "bytes": info["pages"][tree["name"]]["bytes"],
                "shared_seconds": seconds["user bounds"],
                "height": tree["height"], "fan_out": round(tree["fan_out"], 1)})
        self.rows["indexes"].append(labels | {
            "index": "pair table", "seconds": seconds["pair distances"],
            "bytes": info["pages"]["pairs"]["bytes"]})

    def weigh_gains(self, data: Dataset) -> None:
        info = self.info(data.database)
        can_do_without = "roads" in info["pages"] or info["roads"] == 0
        methods = [name for name in WITHOUT_GAINS if can_do_without or "hierarchy" not in name]
        self.keep_runs(self.sweep(data, methods=("walk", *methods, *EXACT_FILTERS)))

    def replay_pool(self, data: Dataset) -> None:
        """The pool's miss ratio under a stream of queries, and one community to draw."""
        trace = self.work / "trace.csv"
        batch = self.draw_batch(data, 50 * self.mode.queries)
        ask = (self.kith, "query", data.database, "--batch", batch, "--format", "json",
               "--max-steps", self.mode.max_steps)
        answers = map(json.loads, run(*ask, "--threads", 1, "--trace", trace).splitlines())
        replayed = read_csv(run(self.kith, "replay", trace), dataset=data.name)
        for program in self.policies:
            replayed += read_csv(run(program, trace, *distinct(replayed, "pool_pages")),
                                 dataset=data.name)
        self.rows["pool"] += replayed
        lines = [line for line in batch.read_text(encoding="utf-8").splitlines() if line.strip()]
        fits = [(abs(len(answer["members"]) - 10), line)
                for answer, line in zip(answers, lines) if answer["members"]]
        if fits and not self.community:
            one = self.work / "one.jsonl"
            one.write_text(min(fits)[1], encoding="utf-8")
            self.community = json.loads(run(*ask[:4], one, *ask[5:], "--details"))

    def fresh_copy(self, data: Dataset) -> Path:
        copy = self.work / "copy"
        shutil.rmtree(copy, ignore_errors=True)
        run(self.kith, "backup", data.database, copy)
        return copy

    def apply(self, database: Path, changes: list[Row]) -> int:
        """Returns the bytes written to the database."""
        path = write_changes(self.work / "changes.jsonl", changes)
        before = bytes_written()
        printed = run(self.kith, "apply", database, path)
        return bytes_written() - before - len(printed.encode())

    def measure_writes(self, data: Dataset) -> None:
        info = self.info(data.database)
        export = self.work / "export"
        shutil.rmtree(export, ignore_errors=True)
        run(self.kith, "export", data.database, export)
        maker = ChangeMaker(export, info["topics"])
        if not maker.users:
            return
        count = 100 * self.mode.queries
        for kind in maker.kinds:
            written = self.apply(self.fresh_copy(data), maker.of_kind(kind, count)) / count
            self.rows["writes"].append({
                "dataset": data.name, "change": kind, "changes": count, "bytes": round(written, 1),
                "pages": round(written / info["page_size"], 3)})

        changing = Dataset(data.name, self.fresh_copy(data),
                           batch=self.draw_batch(data, self.mode.queries, "--non-empty"))
        ends = [round(share * info["users"]) for share in CHANGED_SHARES]
        for share, first, end in zip(CHANGED_SHARES, [0, *ends], ends):
            self.apply(changing.database, maker.for_users(first, end))
            self.rows["changed"] += self.sweep(
                changing, methods=("walk", "index"), changed_percent=f"{100 * share:g}",
                uncompacted_changes=self.info(changing.database)["uncompacted_changes"])

    def compare_pivots(self, name: str, folder: Path) -> None:
        for effort, (restarts, swaps) in EFFORTS.items():
            for seed in range(1, self.mode.pivot_seeds + 1):
                database = self.load(folder, "--pivot-restarts", restarts, "--pivot-swaps", swaps,
                                     "--seed", seed)
                self.rows["pivots"] += self.sweep(Dataset(name, database), effort=effort, seed=seed,
                                                  methods=("index", "published"))

    def wants(self, study: str, name: str) -> bool:
        if study in self.studies:
            print(f"{name}: {study}", file=sys.stderr)
        return study in self.studies

    def study_methods(self, data: Dataset) -> None:
        if self.wants("parameters", data.name):
            self.compare_methods(data, tuple(PARAMETERS))
        elif self.wants("methods", data.name):
            self.compare_methods(data)

    def study(self, data: Dataset) -> None:
        self.study_methods(data)
        if self.wants("gains", data.name):
            self.weigh_gains(data)
        if self.wants("layouts", data.name):
            self.keep_runs(self.sweep(data, "user-order,checkin-bounds", ("index", "walk")))
        if self.wants("sizes", data.name):
            self.keep_runs(self.sweep(data, "page-size,pool-size", ("index", "published", "walk")))
        if self.wants("pool", data.name):
            self.replay_pool(data)
        if self.wants("writes", data.name):
            self.measure_writes(data)

    def study_generated(self, network: str) -> None:
        folder = self.generate(network, self.mode.users)
        data = Dataset(network, self.load(folder, "--baselines"))
        if network == "town":
            self.study(data)
            if self.wants("pivots", network):
                self.compare_pivots(network, folder)
        else:
            if self.wants("methods", network):
                self.compare_methods(data)
            data = Dataset(f"{network} loose", data.database, LOOSE_LIMITS)
            self.study_methods(data)
        for users in self.mode.sizes if self.wants("users", data.name) else ():
            self.load(self.generate(network, users), "--baselines")
            self.compare_methods(data)

    def write_tables(self, folder: Path) -> dict[str, list[Row]]:
        setting = ("dataset", "users", "workload", "parameter", "value", "method")
        choice = ("dataset", "effort", "seed", "workload", "method")
        stage = ("dataset", "changed_percent", "uncompacted_changes", "workload", "method")
        tables = self.rows | {
            "summary": summarise(self.rows["runs"], setting),
            "violations": summarise_violations(self.rows["runs"]),
            "pivots": summarise(self.rows["pivots"], choice),
            "changed": summarise(self.rows["changed"], stage),
        }
        for name, rows in tables.items():
            if rows:
                with open(folder / f"{name}.csv", "w", newline="", encoding="utf-8") as file:
                    writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
                    writer.writeheader()
                    writer.writerows(rows)
        (folder / "tables.md").write_text(Report(tables).text(), encoding="utf-8")
        return tables


def existing(text: str) -> Path:
    path = Path(text).resolve()
    if not path.exists():
        raise argparse.ArgumentTypeError(f"{text} does not exist")
    return path


def studies(text: str) -> list[str]:
    for name in text.split(","):
        if name not in STUDIES:
            raise argparse.ArgumentTypeError(f"{name} is none of {', '.join(STUDIES)}")
    return text.split(",")


def read_arguments(words: list[str]) -> tuple[argparse.Namespace, list[Dataset]]:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="where the results go")
    parser.add_argument("--mode", choices=MODES, default="full",
                        help="quick asks fewer queries, and tiny is a test (default full)")
    parser.add_argument("--kith", type=existing, help="the command (default build/kith)",
                        default=str(Path(__file__).resolve().parents[2] / "build" / "kith"))
    parser.add_argument("--only", type=studies, default=list(STUDIES), metavar="STUDY,...",
                        help=f"of {', '.join(STUDIES)}; the last two need made-up networks")
    parser.add_argument("--database", type=existing, action="append", default=[],
                        help="measure these, best loaded with --baselines, not made-up ones")
    parser.add_argument("--batch", type=existing, action="append", default=[], metavar="FILE",
                        help="JSON queries in place of drawn ones: a file for each database")
    parser.add_argument("--filter", type=existing, action="append", default=[], metavar="PROGRAM",
                        help="also measure a method of your own, as in examples/own_filter.cpp")
    parser.add_argument("--policy", type=existing, action="append", default=[], metavar="PROGRAM",
                        help="also replay an eviction policy, as in examples/own_policy.cpp")
    own_end = words.index("--") if "--" in words else len(words)
    options, limits = parser.parse_args(words[:own_end]), tuple(words[own_end + 1:])
    if limits and (options.filter or options.batch or not options.database):
        parser.error("limits after -- go only with --database, and not with --filter or --batch")
    if options.batch and (options.filter or len(options.batch) != len(options.database)):
        parser.error("give --batch once for each --database, and not with --filter")
    if len({database.stem for database in options.database}) < len(options.database):
        parser.error("the results go by the databases' names, so no two may be the same")
    batches = options.batch or [None] * len(options.database)
    return options, [Dataset(database.stem, database, limits, batch)
                     for database, batch in zip(options.database, batches)]


def main(words: list[str]) -> None:
    options, own = read_arguments(words)
    options.folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=options.folder) as work:
        laboratory = Laboratory(options, Path(work).resolve())
        try:
            for data in own:
                laboratory.study(data)
            for network in () if own else NETWORKS:
                laboratory.study_generated(network)
        finally:  # a run that fails or is interrupted keeps what it has measured
            tables = laboratory.write_tables(options.folder)
    plot_all(tables, laboratory.community, options.folder)
    print(f"wrote CSV files, tables.md and plots to {options.folder}", file=sys.stderr)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except OSError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
