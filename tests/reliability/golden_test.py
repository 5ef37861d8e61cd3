"""Databases that a release wrote still open, are sound and give the same answers,
before and after their upgrade.

Usage: golden_test.py KITH

golden/README.md says what each database is for. None is ever written again.
"""
import hashlib
import json
import math
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

GOLDEN = Path(__file__).resolve().parent / "golden"
TABLES = ["users", "friends", "keywords", "checkins", "venues", "actions", "items", "nodes",
          "roads"]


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


def facts_of(folder, info):
    """An export's rows are sorted first, since their order follows the users' in the pages."""
    rules = {name: rule for name, rule in info["rules"].items() if name != "learnt_topics"}
    facts = {"rules": rules, "offsets": info["offsets"]}
    with tempfile.TemporaryDirectory() as scratch:
        kith("export", folder / "db", scratch)
        for name in TABLES:
            rows = sorted((Path(scratch) / f"{name}.csv").read_bytes().splitlines())
            facts[name] = hashlib.sha256(b"\n".join(rows)).hexdigest()[:16]
    return facts


def uses_learnt_topics(query, info):
    return "learning" in info and "min_influence" in query and "topics" not in query


def check(folder, has_learnt_again=False):
    kith("check", folder / "db")
    expected = [json.loads(line) for line in (folder / "answers.jsonl").read_text().splitlines()]
    assert len({row["size"] for row in expected}) > 2, "the queries tell too little"
    info = json.loads(kith("info", folder / "db", "--format", "json"))
    if (folder / "facts.json").exists():
        facts = facts_of(folder, info)
        for name, then in json.loads((folder / "facts.json").read_text()).items():
            # The friends' table has the learnt probabilities.
            assert facts[name] == then or (has_learnt_again and name == "friends"), (folder, name)
    queries = [json.loads(line) for line in (folder / "queries.jsonl").read_text().splitlines()]
    for method in ["walk", "greedy", *(tree["name"] for tree in info["trees"])]:
        for query, then, now in zip(queries, expected, observe(folder, method), strict=True):
            if has_learnt_again and uses_learnt_topics(query, info):
                continue
            for field in then.keys() - {"distance"}:
                assert then[field] == now[field], (folder, method, field, now)
            assert math.isclose(float(then["distance"]), float(now["distance"]), rel_tol=2e-5), now


def check_upgraded(folder):
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch)
        shutil.copytree(folder / "db", copy / "db")
        for file in folder.glob("*.json*"):
            shutil.copy(file, copy)
        kith("compact", copy / "db")
        assert json.loads(kith("info", copy / "db", "--format", "json"))["format_version"] == 3
        check(copy, has_learnt_again=True)


def listed_folders():
    """Those of the README's table, which must be all that there are."""
    rows = re.findall(r"^\| `(.+?)` \| (\d)", (GOLDEN / "README.md").read_text(), re.MULTILINE)
    folders = sorted(GOLDEN / name for name, _ in rows)
    assert folders == sorted(current.parent.parent for current in GOLDEN.rglob("CURRENT"))
    assert {version for _, version in rows} >= {"1", "2", "3"}
    assert any(GOLDEN.rglob("layer-*.pages")) and any(GOLDEN.rglob("layer-*.sst"))
    return folders


if __name__ == "__main__":
    for golden in listed_folders():
        check(golden)
        check_upgraded(golden)
        print("ok:", golden.relative_to(GOLDEN.parent))
