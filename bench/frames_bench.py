"""How long a pandas frame of check-ins takes to load, beside the same rows in a CSV file.

    PYTHONPATH=build/python /usr/bin/python3 bench/frames_bench.py [ROWS]

A dry run reads and checks the rows, and a load also builds the database. Each figure is the least
CPU time of three runs.
"""
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy
import pandas

import kith

USERS = 50_000
VENUES = 100_000


def made_up_tables(rows: int) -> dict[str, pandas.DataFrame]:
    """A ring of friends, each of whom visits some of the 200 venues near their home."""
    random = numpy.random.default_rng(1)
    users = random.integers(USERS, size=rows)
    venues = (users * (VENUES // USERS) + random.integers(200, size=rows)) % VENUES
    ring = numpy.arange(3 * USERS)
    return {
        "friends": pandas.DataFrame({"from": ring // 3, "to": (ring // 3 + ring % 3 + 1) % USERS}),
        "checkins": pandas.DataFrame({
            "user": users,
            "lat": (40 + numpy.arange(VENUES) / VENUES)[venues],
            "lon": random.uniform(-74, -73.99, VENUES)[venues],
            "time": pandas.to_datetime(1_700_000_000 + random.integers(10**7, size=rows), unit="s"),
            "venue": numpy.array([f"v{venue}" for venue in range(VENUES)], dtype=object)[venues]})}


def cpu_seconds(directory: Path, **arguments: Any) -> float:
    times = []
    for _ in range(3):
        start = time.process_time()
        kith.load(directory, overwrite=True, **arguments)
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    warnings.simplefilter("ignore", kith.KithWarning)
    tables = made_up_tables(int(sys.argv[1]) if len(sys.argv) > 1 else 2_000_000)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "checkins.csv")
        tables["checkins"].to_csv(path, index=False)
        for name, checkins in (("frame", tables["checkins"]), ("file", path)):
            read, load = (cpu_seconds(Path(scratch, "db"), friends=tables["friends"],
                                      checkins=checkins, dry_run=dry_run)
                          for dry_run in (True, False))
            print(f"{name}: dry run {read:.2f} s, load {load:.2f} s", flush=True)


if __name__ == "__main__":
    main()
