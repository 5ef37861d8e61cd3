"""A database that an earlier build wrote still opens, is sound and gives the same answers.

Usage: golden_test.py KITH [--write]

--write replaces golden/. Once a format version is released, its database must stay as it is.
"""
import json
import math
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

KITH = Path(sys.argv[1]).resolve()
GOLDEN = Path(__file__).resolve().parent / "golden"
METHODS = ("walk", "index", "greedy", "sindex", "rindex")


def kith(*words: object) -> str:
    return subprocess.run([KITH, *map(str, words)], check=True, text=True,
                          stdout=subprocess.PIPE).stdout


def observe(method: str) -> list[dict[str, Any]]:
    """Sizes and not members, since any of several largest communities is a right answer."""
    lines = kith("query", GOLDEN / "db", "--batch", GOLDEN / "queries.jsonl", "--format", "json",
                 "--method", method).splitlines()
    answers = [json.loads(line) for line in lines]
    first = answers[0]["user"]
    return [{"size": len(answer["members"]), "proven": answer["proven"],
             "distance": kith("distance", GOLDEN / "db", first, answer["user"]).strip()}
            for answer in answers]


def write() -> None:
    shutil.rmtree(GOLDEN, ignore_errors=True)
    with tempfile.TemporaryDirectory() as town:
        kith("generate", "town", town, "--users", 100)
        kith("load", GOLDEN / "db", "--folder", town, "--page-size", 1024, "--baselines")
        queries = (Path(town) / "queries.jsonl").read_text().splitlines()[:4]
    changes: list[dict[str, Any]] = [{}, {"k": 2}, {"max_distance": "900m"}, {"min_influence": 0.7}]
    (GOLDEN / "queries.jsonl").write_text("".join(
        json.dumps(json.loads(query) | change) + "\n" for query in queries for change in changes))
    rows = observe("walk")
    (GOLDEN / "answers.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))


def main() -> None:
    if "--write" in sys.argv:
        write()
    kith("check", GOLDEN / "db")
    expected = [json.loads(line) for line in (GOLDEN / "answers.jsonl").read_text().splitlines()]
    assert len({row["size"] for row in expected}) > 2, "the queries tell too little"
    for method in METHODS:
        for then, now in zip(expected, observe(method), strict=True):
            assert (then["size"], then["proven"]) == (now["size"], now["proven"]), (method, now)
            assert math.isclose(float(then["distance"]), float(now["distance"]), rel_tol=2e-5), now


if __name__ == "__main__":
    main()
