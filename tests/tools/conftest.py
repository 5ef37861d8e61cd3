"""Fixtures for the tests of the command, whose path is in the environment variable KITH."""

from pathlib import Path

import pytest
from command import HOSTILE, run, write_network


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
