"""Runs the experiments in their tiny mode: experiments_test.py KITH OWN_FILTER OWN_POLICY"""

import csv
import json
import subprocess
import sys
import tempfile
import unittest
from collections import Counter
from pathlib import Path

KITH, OWN_FILTER, OWN_POLICY = sys.argv[1:4]
EXPERIMENTS = Path(__file__).resolve().parents[2] / "tools" / "experiments" / "run.py"
PARAMETERS = {"sigma", "d", "k", "theta", "keywords", "topics", "page-size", "pool-size"}


def run(*command: object) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def column(path: Path, name: str) -> set[str]:
    with open(path, encoding="utf-8") as file:
        return {row[name] for row in csv.DictReader(file)}


class Experiments(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def test_every_experiment_runs_for_every_method(self) -> None:
        run(sys.executable, EXPERIMENTS, self.folder, "--mode", "tiny", "--kith", KITH,
            "--filter", OWN_FILTER, "--policy", OWN_POLICY)
        summary = self.folder / "summary.csv"
        self.assertEqual(column(summary, "dataset"),
                         {"uni", "uni loose", "gau", "gau loose", "town"})
        self.assertEqual(column(summary, "parameter"),
                         PARAMETERS | {"defaults", "user-order", "checkin-bounds"})
        self.assertEqual(column(summary, "method"), {
            "index", "published", "paper", "greedy", "sindex", "rindex", "walk", "truss-list",
            "walk-no-pair-table", "walk-no-hierarchy", "walk-no-truss-numbers", "walk-no-search",
            "exact-roads", "exact-hops"})
        self.assertLessEqual({"0.0", "1.0"}, column(summary, "empty_share"))
        self.assertEqual(column(self.folder / "indexes.csv", "index"),
                         {"index", "sindex", "rindex", "pair table"})
        self.assertEqual(column(self.folder / "pool.csv", "policy"),
                         {"lru", "clock", "belady", "lfu"})
        self.assertGreater(min(map(float, column(self.folder / "writes.csv", "bytes"))), 0)
        self.assertIn("| the pair table |", (self.folder / "tables.md").read_text())
        for ending in ("png", "svg"):
            self.assertEqual({plot.stem for plot in self.folder.glob(f"*.{ending}")},
                             PARAMETERS | {"datasets", "gains", "users", "indexes", "pivots",
                                           "pool", "changed", "community"})

    def test_replaying_a_trace_file_gives_the_pools_reads(self) -> None:
        database, trace = self.folder / "db", self.folder / "trace.csv"
        run(KITH, "generate", "town", self.folder / "town", "--users", 1000)
        run(KITH, "load", database, "--folder", self.folder / "town")
        for policy in ("lru", "clock"):
            for cold in ((), ("--cold",)):
                run(KITH, "query", database, "--batch", self.folder / "town" / "queries.jsonl",
                    "--threads", 1, "--pool-size", "40K", "--pool-policy", policy,
                    "--trace", trace, *cold)
                predicted = csv.DictReader(run(KITH, "replay", trace, "--pages", 10).splitlines())
                reads = {row["policy"]: int(row["reads"]) for row in predicted}
                self.assertEqual(reads[policy], trace.read_text().count(",read,"))

    def test_a_trace_names_the_query_the_phase_and_the_kind(self) -> None:
        database, trace = self.folder / "db", self.folder / "trace.csv"
        run(KITH, "generate", "town", self.folder / "town", "--users", 1000)
        run(KITH, "load", database, "--folder", self.folder / "town")
        for flags in (("--threads", 2), ("--cold", "--direct")):
            lines = run(KITH, "query", database, "--batch", self.folder / "town" / "queries.jsonl",
                        "--format", "json", "--explain", "--trace", trace, *flags).splitlines()
            reported = Counter({
                (str(number), phase, kind): count["accesses"]
                for number, line in enumerate(lines, 1)
                for phase, cost in json.loads(line)["explain"]["phases"].items()
                for kind, count in cost["pages"].items() if count["accesses"]})
            with open(trace, encoding="utf-8") as file:
                traced = Counter((row["query"], row["phase"], row["kind_name"])
                                 for row in csv.DictReader(file) if row["event"] != "clear")
            self.assertGreater(len(traced), len(lines))
            self.assertEqual(traced, reported)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
