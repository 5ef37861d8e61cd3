#!/usr/bin/python3
"""Holds the first of `kith groups` against published optima, and times cliques beside cliquer.

    apt install cliquer python3-networkx
    bench/compare_clubs.py build/kith
    bench/compare_clubs.py build/kith --hops 3 as-22july06.txt

With hops as its only limit, a first group is a maximum s-club, with k = 3 an edge-triangle club,
and at one hop a maximum clique. Without files, it builds graphs of the second DIMACS challenge from
their definitions. A file has an edge a line, as in SNAP's or DIMACS's format.
docs/performance.md has the results.
"""
import argparse
import itertools
import json
import resource
import statistics
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import networkx

Edges = list[tuple[int, int]]
Word = tuple[int, ...]

PATIENCE = 20


@dataclass(frozen=True)
class Instance:
    name: str
    edges: Edges
    optimum: int | None = None
    k: int = 2
    hops: int = 1


def graph_of(vertices: Iterable[Any], are_adjacent: Callable[[Any, Any], bool]) -> Edges:
    return [(i, j) for (i, a), (j, b) in itertools.combinations(enumerate(vertices, 1), 2)
            if are_adjacent(a, b)]


def differences(a: Word, b: Word) -> int:
    return sum(x != y for x, y in zip(a, b))


def code(length: int, distance: int, weight: int | None = None) -> Edges:
    """A Hamming graph, or with a weight a Johnson graph."""
    words = (word for word in itertools.product((0, 1), repeat=length)
             if weight in (None, sum(word)))
    return graph_of(words, lambda a, b: differences(a, b) >= distance)


def keller(dimension: int) -> Edges:
    """The neighbours of one vertex in Keller's graph."""
    def are_adjacent(a: Word, b: Word) -> bool:
        return differences(a, b) >= 2 and any(abs(x - y) == 2 for x, y in zip(a, b))
    return graph_of((word for word in itertools.product(range(4), repeat=dimension)
                     if are_adjacent(word, (0,) * dimension)), are_adjacent)


def mann(dimension: int) -> Edges:
    """Mannino's form of covering the lines of an affine space over three numbers."""
    points = list(itertools.product(range(3), repeat=dimension))
    lines = [line for line in itertools.combinations(points, 3)
             if all(sum(axis) % 3 == 0 for axis in zip(*line))]
    vertices = [(point, line) for line in [(), *lines] for point in line or points]
    return graph_of(vertices, lambda a, b: not (
        a[1] == b[1] != () or (a[0] == b[0] and () in (a[1], b[1]))))


def published() -> Iterator[Instance]:
    yield Instance("hamming8-2", code(8, 2), 128)
    yield Instance("hamming8-4", code(8, 4), 16)
    yield Instance("johnson8-4-4", code(8, 4, 4), 14)
    yield Instance("johnson16-2-4", code(16, 4, 2), 8)
    yield Instance("keller4", keller(4), 11)
    yield Instance("MANN_a9", mann(2), 16)
    yield Instance("MANN_a27", mann(3), 126)
    karate = [(u + 1, v + 1) for u, v in networkx.karate_club_graph().edges]
    for k, hops, optimum in (2, 2, 18), (2, 3, 25), (2, 4, 33), (3, 2, 15):
        yield Instance("karate", karate, optimum, k, hops)


def read_edges(path: Path) -> Edges:
    numbers: dict[str, int] = {}
    rows = (line.removeprefix("e ").split() for line in path.read_text().splitlines())
    ends = [[numbers.setdefault(end, len(numbers) + 1) for end in row[:2]]
            for row in rows if row and row[0].isdigit()]
    return sorted({(min(pair), max(pair)) for pair in ends if pair[0] != pair[1]})


def timed(*command: object) -> tuple[str, float]:
    """What the command prints, and its CPU time."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    printed = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, text=True).stdout
    return printed, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def by_kith(kith: Path, instance: Instance, folder: Path) -> tuple[int, int, float]:
    friends = folder / "friends.csv"
    friends.write_text("from,to\n" + "".join(f"{u},{v}\n" for u, v in instance.edges))
    subprocess.run([kith, "load", folder / "db", "--friends", friends, "--overwrite"],
                   capture_output=True, check=True)
    printed, seconds = timed(
        kith, "groups", folder / "db", "-k", instance.k, "--max-hops", instance.hops,
        "--max-groups", 1, "--threads", 1, "--timeout", PATIENCE, "--format", "json")
    for group in json.loads(printed)["groups"]:
        return len(group["members"]), group["upper_bound"], seconds
    return 0, 0, seconds


def by_cliquer(edges: Edges, folder: Path) -> float:
    graph = folder / "graph.clq"
    graph.write_text(f"p edge {max(itertools.chain(*edges))} {len(edges)}\n"
                     + "".join(f"e {u} {v}\n" for u, v in edges))
    return timed("timeout", PATIENCE, "cliquer", "-u", "-q", "-q", graph)[1]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("kith", type=Path)
    parser.add_argument("files", type=Path, nargs="*")
    parser.add_argument("-k", type=int, default=2)
    parser.add_argument("--hops", type=int, default=1)
    options = parser.parse_intermixed_args()
    given = [Instance(path.name, read_edges(path), None, options.k, options.hops)
             for path in options.files]
    ratios, wrong = [], 0
    for instance in given or published():
        with tempfile.TemporaryDirectory() as folder:
            size, bound, seconds = by_kith(options.kith.resolve(), instance, Path(folder))
            line = (f"{instance.name}, k = {instance.k}, {instance.hops} hops: "
                    f"{size} of at most {bound} in {seconds:.3f} s")
            if instance.optimum:
                line += f"; published {instance.optimum}"
                wrong += not size <= instance.optimum <= bound
            if instance.hops == 1:
                theirs = by_cliquer(instance.edges, Path(folder))
                ratios.append(theirs / seconds)
                line += f"; cliquer {theirs:.3f} s"
        print(line, flush=True)
    if ratios:
        print(f"cliques: {statistics.geometric_mean(ratios):.1f} times cliquer's speed")
    return 1 if wrong else 0


if __name__ == "__main__":
    raise SystemExit(main())
