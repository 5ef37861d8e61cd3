"""Runs the kith command, and writes small networks for it."""

import csv
import itertools
import json
import os
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

KITH = os.environ["KITH"]
PATIENCE = 120
HOSTILE = [
    "</script><script>window.broken=1</script>",
    '<img src=x onerror="window.broken=1">',
    "=1+1",
    "@sum(1)",
    "it's \"a\" & b\\",
    "\x1b[31mred\x07",
    "<!--<script>",
    "Zoë ]]> \u202e",
]


def words(*arguments: object) -> list[str]:
    return [KITH, *map(str, arguments)]


def run(*arguments: object, status: int = 0, stdin: str = "") -> subprocess.CompletedProcess[str]:
    done = subprocess.run(words(*arguments), input=stdin, capture_output=True, encoding="utf-8",
                          timeout=PATIENCE)
    assert done.returncode == status, done.stderr
    return done


def objects(*arguments: object, status: int = 0, stdin: str = "") -> list[Any]:
    output = run(*arguments, "--format", "json", status=status, stdin=stdin).stdout
    return [json.loads(line) for line in output.splitlines()]


def lines(queries: Iterable[object]) -> str:
    return "".join(json.dumps(query) + "\n" for query in queries)


def write_table(path: Path, header: str, rows: Iterable[Sequence[object]]) -> None:
    with open(path, "w", newline="", encoding="utf-8") as file:
        file.write(header + "\r\n")
        csv.writer(file).writerows(rows)


def write_network(folder: Path, users: list[str], keyword: str, axes: str = "x,y",
                  points: Sequence[tuple[float, float]] = ()) -> Path:
    """Loads a clique along one street, each user at a node of it, and one user with no friend.

    Each sways those after them by 0.9, and those before them by 0.5.
    """
    points = points or [(100 * i, 0) for i in range(len(users))]
    pairs = itertools.permutations(enumerate(users), 2)
    write_table(folder / "friends.csv", "from,to,games",
                [(u, v, 0.9 if i < j else 0.5) for (i, u), (j, v) in pairs])
    write_table(folder / "checkins.csv", f"user,{axes}", [(u, *p) for u, p in zip(users, points)])
    write_table(folder / "keywords.csv", "user,keyword", [(u, keyword) for u in [*users, "loner"]])
    write_table(folder / "users.csv", "user,name,ties", [(u, u.upper(), "silk") for u in users])
    write_table(folder / "nodes.csv", f"id,{axes}", [(i, *p) for i, p in enumerate(points)])
    write_table(folder / "roads.csv", "from,to", [(i - 1, i) for i in range(1, len(points))])
    run("load", folder / "db", "--folder", folder, "--ids", "text")
    return folder / "db"
