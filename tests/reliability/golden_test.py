"""Databases that a release wrote still open, are sound and give the same answers.

Usage: golden_test.py KITH

golden/README.md says what each database is for. None is ever written again.
"""
import json
import math
import subprocess
import sys
from pathlib import Path

GOLDEN = Path(__file__).resolve().parent / "golden"


def kith(*words):
    done = subprocess.run([sys.argv[1], *map(str, words)], text=True, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def observe(folder, method):
    """Sizes and not members, since any of several largest communities is a right answer."""
    lines = kith("query", folder / "db", "--batch", folder / "queries.jsonl", "--format", "json",
                 "--method", method, "--metadata").splitlines()
    answers = [json.loads(line) for line in lines]
    first = answers[0]["user"]
    return [{"size": len(answer["members"]), "proven": answer["proven"],
             "distance": kith("distance", folder / "db", first, answer["user"]).strip(),
             "metadata_bytes": sum(len(value) for columns in answer.get("metadata", [])[:1]
                                   for value in columns.values())}
            for answer in answers]


def check(folder):
    kith("check", folder / "db")
    expected = [json.loads(line) for line in (folder / "answers.jsonl").read_text().splitlines()]
    assert len({row["size"] for row in expected}) > 2, "the queries tell too little"
    info = json.loads(kith("info", folder / "db", "--format", "json"))
    for method in ["walk", "greedy", *(tree["name"] for tree in info["trees"])]:
        for then, now in zip(expected, observe(folder, method), strict=True):
            for field in then.keys() - {"distance"}:
                assert then[field] == now[field], (folder, method, field, now)
            assert math.isclose(float(then["distance"]), float(now["distance"]), rel_tol=2e-5), now


if __name__ == "__main__":
    for answers in sorted(GOLDEN.rglob("answers.jsonl")):
        check(answers.parent)
        print("ok:", answers.parent.relative_to(GOLDEN.parent))
