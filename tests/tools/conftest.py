"""Fixtures for the tests of the command, whose path is in the environment variable KITH."""

import itertools
import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
from command import HOSTILE, run, write_network, write_table


@pytest.fixture(scope="session")
def town(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A generated town's folder, with its database in it as db."""
    folder = tmp_path_factory.mktemp("town")
    run("generate", "town", folder, "--users", 3000, "--queries", 60)
    run("load", folder / "db", "--folder", folder)
    return folder


@pytest.fixture(scope="session")
def street(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A planar database: ann, bo, cy and 007 are all friends, at x = 0, 100, 200 and 300."""
    folder = tmp_path_factory.mktemp("street")
    return write_network(folder, ["ann", "bo", "cy", "007"], "chess")


@pytest.fixture(scope="session")
def hostile(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The same, with ids, a keyword and metadata that try to be more than text."""
    return write_network(tmp_path_factory.mktemp("hostile"), HOSTILE, HOSTILE[0])


@pytest.fixture(scope="session")
def bar(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """Two circles who are at Joe's twice on a Friday night, but for di, who comes on Saturday."""
    folder = tmp_path_factory.mktemp("bar")
    circles = (["ann", "bo", "cy", "di"], ["ed", "flo", "gus"])
    users = [user for circle in circles for user in circle]
    write_table(folder / "friends.csv", "from,to,food", [
        (u, v, 0.9 if u == "bo" else 0.5)
        for circle in circles for u, v in itertools.permutations(circle, 2)])
    write_table(folder / "venues.csv", "venue,lat,lon,name,category", [
        ("joe", 40.73, -73.99, "Joe's <b>", "Food>Bar"),
        *((f"home-{u}", 40.73, -73.9713 + 0.0013 * i, "", "Home") for i, u in enumerate(users))])
    nights = {user: ("01T19:00", "02T01:30") for user in users} | {"di": ("02T02:00", "02T20:00")}
    write_table(folder / "checkins.csv", "user,venue,time", [
        *((u, "joe", f"2024-03-{time}:00-05:00") for u in users for time in nights[u]),
        *((u, f"home-{u}", "2024-03-04T09:00:00-05:00") for u in users)])
    write_table(folder / "users.csv", "user,name", [(u, u.upper()) for u in users])
    write_table(folder / "nodes.csv", "id,lat,lon", [("w", 40.73, -74), ("e", 40.73, -73.95)])
    write_table(folder / "roads.csv", "from,to", [("w", "e")])
    run("load", folder / "db", "--folder", folder)
    return folder / "db"


@pytest.fixture(scope="session")
def wheel(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """u0 is a friend of 40 others, who make 20 pairs."""
    folder = tmp_path_factory.mktemp("wheel")
    write_network(folder, [f"u{i}" for i in range(41)], "chess")
    pairs = [(0, i) for i in range(1, 41)] + [(i, i + 1) for i in range(1, 41, 2)]
    write_table(folder / "friends.csv", "from,to,games",
                [(f"u{a}", f"u{b}", 0.5) for a, b in pairs])
    run("load", folder / "db", "--folder", folder, "--symmetric", "--overwrite")
    return folder / "db"


@pytest.fixture(scope="session")
def tangle(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """No search proves u0's largest clique among 300 users, nine in ten of whose pairs are friends.

    Apart from them, ann, bo and cy are friends.
    """
    folder, dice = tmp_path_factory.mktemp("tangle"), random.Random(1)
    pairs = itertools.combinations([f"u{i}" for i in range(300)], 2)
    write_table(folder / "friends.csv", "from,to", [
        *(pair for pair in pairs if dice.random() < 0.9),
        *itertools.combinations(["ann", "bo", "cy"], 2)])
    run("load", folder / "db", "--folder", folder)
    return folder / "db"


@pytest.fixture(scope="session")
def browser(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Any]:
    from chromium import start_chromium  # Selenium takes long to import, and few tests need it.
    with start_chromium(tmp_path_factory.mktemp("chromium")) as chrome:
        yield chrome
