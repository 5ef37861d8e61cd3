#!/usr/bin/python3
"""Compares Kith's distances by car with Routino's, between random junctions of an extract.

    apt install routino python3-pyosmium
    bench/compare_routes.py build/kith city.osm.pbf

Both look for the shortest route and obey one-way streets. Kith gives the mean of there and back, so
Routino is asked for both ways. docs/internals/distances.md has the results.
"""
import argparse
import math
import random
import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import osmium

Point = tuple[float, float]  # latitude, longitude

STREETS = ("primary", "secondary", "tertiary", "unclassified", "residential")
# Routino weighs even a shortest route by its preferences, so these are made equal.
NO_PREFERENCES = [
    *(f"--highway-{kind}=100" for kind in (*STREETS, "motorway", "trunk", "service", "ferry")),
    *(f"--property-{name}=50"
      for name in ("paved", "multilane", "bridge", "tunnel", "footroute", "bicycleroute"))]
LARGE_DIFFERENCE = 0.05


class Streets(osmium.SimpleHandler):
    """Counts the segments of streets at each point."""

    def __init__(self) -> None:
        super().__init__()
        self.segments: Counter[Point] = Counter()

    def way(self, way: Any) -> None:
        if way.tags.get("highway") in STREETS and "tunnel" not in way.tags:
            points = [(node.lat, node.lon) for node in way.nodes if node.location.valid()]
            self.segments.update(points[1:] + points[:-1])


def junctions(extract: Path) -> list[Point]:
    streets = Streets()
    streets.apply_file(str(extract), locations=True)
    return sorted(point for point, segments in streets.segments.items() if segments > 2)


def run(*command: object) -> str:
    return subprocess.run(list(map(str, command)), capture_output=True, text=True,
                          check=True).stdout


def metres(a: Point, b: Point) -> float:
    north, east = math.radians(b[0] - a[0]), math.radians(b[1] - a[1])
    return 6_371_008.8 * math.hypot(north, east * math.cos(math.radians(a[0] + b[0]) / 2))


def routino_route(folder: Path, a: Point, b: Point, turns: bool) -> list[Point]:
    """Empty if there is none."""
    try:
        table = run("routino-router", f"--dir={folder}", "--transport=motorcar", "--shortest",
                    *NO_PREFERENCES, f"--turns={int(turns)}", f"--lat1={a[0]}", f"--lon1={a[1]}",
                    f"--lat2={b[0]}", f"--lon2={b[1]}", "--quiet", "--output-text-all",
                    "--output-stdout", "--exact-nodes-only")
    except subprocess.CalledProcessError:
        return []
    rows = [line.split() for line in table.splitlines() if line.strip() and line[0] != "#"]
    return [(float(row[0]), float(row[1])) for row in rows]


def routino_distance(folder: Path, a: Point, b: Point, turns: bool) -> float:
    """Routes are measured from their points, since Routino rounds each segment down to a metre."""
    routes = [routino_route(folder, a, b, turns), routino_route(folder, b, a, turns)]
    if not all(routes):
        return math.inf
    return sum(sum(map(metres, route, route[1:])) for route in routes) / 2


def kith_distances(kith: Path, extract: Path, folder: Path,
                   pairs: list[list[Point]]) -> list[float]:
    """A tight snap limit keeps Kith from moving a point that it cannot reach to another street."""
    (folder / "friends.csv").write_text(
        "from,to\n" + "".join(f"a{i},b{i}\n" for i in range(len(pairs))))
    (folder / "checkins.csv").write_text("user,lat,lon\n" + "".join(
        f"{end}{i},{lat},{lon}\n" for i, pair in enumerate(pairs)
        for end, (lat, lon) in zip("ab", pair)))
    run(kith, "load", folder / "db", "--folder", folder, "--roads", extract,
        "--snap-limit", "1m")
    return [float(run(kith, "distance", folder / "db", f"a{i}", f"b{i}"))
            for i in range(len(pairs))]


def print_spread(pairs: list[list[Point]], ours: list[float], theirs: list[float]) -> None:
    found = Counter((a < math.inf, b < math.inf) for a, b in zip(ours, theirs))
    print(f"  routed by both {found[True, True]}, by Kith alone {found[True, False]}, "
          f"by Routino alone {found[False, True]}, by neither {found[False, False]}")
    ratios = sorted(a / b for a, b in zip(ours, theirs) if a + b < math.inf)
    print("  Kith / Routino:", ", ".join(
        f"{share:.0%} {ratios[round(share * (len(ratios) - 1))]:.3f}"
        for share in (0, 0.05, 0.5, 0.95, 1)))
    print("  within", ", ".join(
        f"{gap:.1%}: {sum(abs(ratio - 1) <= gap for ratio in ratios)}"
        for gap in (0.005, LARGE_DIFFERENCE)))
    for (a, b), our, their in zip(pairs, ours, theirs):
        if not math.isclose(our, their, rel_tol=LARGE_DIFFERENCE):
            print(f"    {a} to {b}: Kith {our:.0f} m, Routino {their:.0f} m")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("kith", type=Path)
    parser.add_argument("extract", type=Path)
    parser.add_argument("--pairs", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--turns", action="store_true", help="let Routino obey turn restrictions")
    options = parser.parse_args()

    points, draw = junctions(options.extract), random.Random(options.seed)
    pairs = [draw.sample(points, 2) for _ in range(options.pairs)]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        run("planetsplitter", f"--dir={folder}", "--prune-none", options.extract)
        ours = kith_distances(options.kith, options.extract, folder, pairs)
        theirs = [routino_distance(folder, a, b, options.turns) for a, b in pairs]
    print(f"{len(pairs)} pairs of {len(points)} junctions")
    print_spread(pairs, ours, theirs)


if __name__ == "__main__":
    main()
