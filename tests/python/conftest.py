"""Five friends on one street, and a stranger. A distance there is the difference of two x."""
import itertools
from pathlib import Path

import pandas
import pytest

import kith

Tables = dict[str, pandas.DataFrame]
HOMES = {"ann": 100, "bo": 250, "cy": 400, "di": 700, "ed": 4800}


def street_tables(ids: list[object] | None = None) -> Tables:
    """`ids` renames the five."""
    people = ids or list(HOMES)
    pairs = list(itertools.permutations(people, 2))
    return {
        "friends": pandas.DataFrame(pairs, columns=["from", "to"]).assign(food=0.75, music=0.25),
        "checkins": pandas.DataFrame({"user": people, "x": list(HOMES.values()), "y": 0}),
        "keywords": pandas.DataFrame({"user": people, "keyword": "Ramen"}),
        "road_nodes": pandas.DataFrame({"id": ["west", "east"], "x": [0, 5000], "y": 0}),
        "roads": pandas.DataFrame({"from": ["west"], "to": ["east"]}),
    }


@pytest.fixture(scope="session")
def street(tmp_path_factory: pytest.TempPathFactory) -> kith.Database:
    directory = tmp_path_factory.mktemp("street") / "db"
    tables = street_tables()
    tables["keywords"].loc[5] = ["stranger", "chess"]
    users = pandas.DataFrame({"user": ["ann", "bo"], "name": ["Ann </iframe>", 'Bo "B"']})
    kith.load(directory, users=users, plane_unit="m", **tables)
    return kith.Database(directory)


@pytest.fixture
def db(tmp_path: Path) -> Path:
    return tmp_path / "db"
