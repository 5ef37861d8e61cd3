"""Runs the experiments in their tiny mode: experiments_test.py KITH OWN_FILTER"""

import csv
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

KITH, OWN_FILTER = sys.argv[1:3]
EXPERIMENTS = Path(__file__).resolve().parents[2] / "tools" / "experiments.py"
PARAMETERS = {"sigma", "d", "k", "theta", "keywords", "topics"}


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
            "--filter", OWN_FILTER)
        summary = self.folder / "summary.csv"
        self.assertEqual(column(summary, "dataset"), {"uni", "uni loose", "gau", "gau loose",
                                                      "town", "town as published"})
        self.assertEqual(column(summary, "parameter"), PARAMETERS | {"defaults"})
        self.assertEqual(column(summary, "method"), {"index", "published", "greedy", "sindex",
                                                     "rindex", "walk", "truss-list"})
        self.assertLessEqual({"0.0", "1.0"}, column(summary, "empty_share"))
        self.assertEqual(column(self.folder / "indexes.csv", "index"),
                         {"index", "sindex", "rindex"})
        self.assertEqual({plot.stem for plot in self.folder.glob("*.png")},
                         PARAMETERS | {"datasets", "users", "indexes", "pivots", "pool",
                                       "community"})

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
                self.assertEqual(reads[policy], trace.read_text().count(",read\n"))


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
