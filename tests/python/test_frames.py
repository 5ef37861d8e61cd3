"""Frames keep their types. The libraries that Debian lacks come with .ci/conda_forge.sh."""
import datetime
import decimal
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy
import pandas
import pytest
from conftest import HOMES, street_tables

import kith

EVENING = datetime.datetime(2024, 1, 5, 19, 30)
FOOT = 1200 / 3937


def load(db: Path, **changes: Any) -> kith.Database:
    kith.load(db, overwrite=True, **street_tables() | changes)
    return kith.Database(db)


@pytest.mark.parametrize("as_list", [list, tuple, set, numpy.array,
                                     lambda ids: numpy.array(ids, dtype="float32")])
def test_a_hub_keeps_every_friend(db: Path, as_list: Callable[[Any], Any]) -> None:
    tables = street_tables([1, 2, 3, 4, 5])
    tables["friends"] = pandas.DataFrame(
        {"user": [1, 2], "friends": [as_list(range(2, 1502)), as_list([3])]})
    kith.load(db, **tables)
    assert {friend.id for friend in kith.Database(db).friends(1)} == set(map(str, range(2, 1502)))


@pytest.mark.parametrize("dtype", ["float16", "float32", "Float32", "category", "object"])
def test_a_probability_is_the_one_that_was_written(db: Path, dtype: str) -> None:
    friends = street_tables()["friends"].assign(food=0.7).astype({"food": dtype})
    assert load(db, friends=friends).friends("ann")[0].influence_out["food"] == 0.7


@pytest.mark.parametrize("zone", [None, "Europe/London", "America/New_York", "dateutil/Asia/Tokyo",
                                  datetime.timezone(datetime.timedelta(hours=-3.5))])
@pytest.mark.parametrize("place", ["column", "index", "unnamed index"])
def test_times_keep_their_clock(db: Path, zone: Any, place: str) -> None:
    checkins = street_tables()["checkins"].assign(time=pandas.Timestamp(EVENING, tz=zone))
    if place != "column":
        checkins = checkins.set_index("time").rename_axis("time" if place == "index" else None)
    database = load(db, checkins=checkins)
    assert database.visits("ann")[0].time == EVENING
    assert len(database.query("ann", k=5, max_distance=9000, hours=(19, 20))) == 5


@pytest.mark.parametrize("index", [[EVENING.isoformat()] * 5, [EVENING.date()] * 5,
                                   pandas.PeriodIndex([EVENING] * 5, freq="min")])
def test_an_index_of_times_in_another_type_is_not_lost(db: Path, index: Any) -> None:
    [visit] = load(db, checkins=street_tables()["checkins"].set_axis(index)).visits("ann")
    assert visit.time == pandas.Timestamp(str(index[0]))


@pytest.mark.parametrize("day, hour, instant", [("2024-03-10", "15:00", "2024-03-10T19:00Z"),
                                                ("1969-03-01 08:00", "10:00", "1969-03-01T15:00Z")])
def test_a_time_of_day_joins_a_date_in_its_zone(db: Path, tmp_path: Path, day: str, hour: str,
                                                instant: str) -> None:
    zone = "America/New_York"
    checkins = street_tables()["checkins"].assign(date=pandas.Timestamp(day, tz=zone), time=hour)
    load(db, checkins=checkins).export(tmp_path / "out")
    written = (tmp_path / "out" / "checkins.csv").read_text()
    assert pandas.Timestamp(instant).tz_convert(zone).isoformat() in written


@pytest.mark.parametrize("item", [("bo", 0.5), {"id": "bo"}])
def test_a_list_of_more_than_plain_items_names_no_friends(db: Path, item: Any) -> None:
    with pytest.raises(kith.BadInputError, match="more than plain items"):
        load(db, friends=pandas.DataFrame({"user": ["ann"], "friends": [[item]]}))


def test_gaps_durations_truths_and_decimals(db: Path) -> None:
    checkins = street_tables()["checkins"].assign(
        time=pandas.to_datetime([EVENING, None, None, None, None]),
        count=pandas.array([3, None, 1, 1, 1], dtype="Int8"),
        venue=pandas.Categorical(["inn", None, None, None, None]), y=decimal.Decimal("0.0"))
    roads = pandas.DataFrame({"from": ["west", "east"], "to": ["east", "west"], "oneway": True,
                              "travel_time": pandas.to_timedelta(["5min", "15min"])})
    database = load(db, checkins=checkins, roads=roads, cost="time")
    assert database.visits("ann") == [kith.Visit(100, 0, 3, EVENING, "inn", "", "")]
    assert database.visits("bo") == [kith.Visit(250, 0, 1, None, "", "", "")]
    assert database.distance("ann", "ed") == pytest.approx(600, rel=0.07)


def test_a_table_may_be_frames_and_files(tmp_path: Path, db: Path) -> None:
    checkins = street_tables()["checkins"]
    checkins[:1].to_csv(tmp_path / "first.csv")
    parts = [checkins[1:3], tmp_path / "first.csv", checkins[3:], checkins[:0]]
    database = load(db, checkins=parts)
    assert {user: database.checkins(user)[0].x for user in HOMES} == HOMES


def test_answers_and_groups_are_tables(street: kith.Database, db: Path) -> None:
    answer = street.query("ann", k=4, max_distance=1000, keywords="ramen").to_arrow()
    assert len(answer) == 4 and "name" not in answer.columns
    database = load(db, users=answer, column={"users.user": "member"})
    assert database.metadata("di").items() >= {
        "user": "ann", "ties": "3", "farthest": "600", "keywords": '["ramen"]'}.items()
    assert "x" not in database.metadata("di")

    groups = street.groups(k=5, max_distance=9000).to_arrow(metadata=True, reveal="places")
    database = load(db, users=groups, column={"users.user": "member"})
    assert database.metadata("bo").items() >= {"group": "1", "x": "250", "name": 'Bo "B"'}.items()


def test_a_databases_tables_load_again(street: kith.Database, db: Path) -> None:
    tables = street.to_arrow(truss=True)
    assert tables.pop("friendships").columns == ["from", "to", "truss"]
    kith.load(db, **tables)
    again = kith.Database(db)
    for read in ("friends", "visits", "keywords", "metadata"):
        assert getattr(again, read)("bo") == getattr(street, read)("bo")


def converter(library: str, folder: Path) -> Callable[[str, pandas.DataFrame], Any]:
    pyarrow = pytest.importorskip("pyarrow")
    names = {"parquet": "pyarrow.parquet", "lazy": "polars"}
    module = pytest.importorskip(names.get(library, library))

    def convert(name: str, frame: pandas.DataFrame) -> Any:
        table = pyarrow.table(frame)
        if library == "parquet":
            module.write_table(table, folder / name, row_group_size=2)
            return folder / name
        if library == "pandas":
            return table.to_pandas(types_mapper=pandas.ArrowDtype)
        if library == "duckdb":
            module.execute("set TimeZone = 'Europe/Oslo'")
            return module.from_arrow(table).filter("true")
        if library == "pyarrow":
            return pyarrow.concat_tables([table[:1], table[1:]])
        return module.from_arrow(table).lazy() if library == "lazy" else module.from_arrow(table)
    return convert


@pytest.mark.parametrize("library", ["pyarrow", "parquet", "polars", "lazy", "duckdb", "pandas"])
def test_each_library_gives_the_same_database(tmp_path: Path, db: Path, library: str) -> None:
    convert = converter(library, tmp_path)
    tables = street_tables()
    tables["friends"] = tables["friends"].assign(food=0.7).astype({"food": "float32"})
    tables["checkins"] = tables["checkins"].loc[numpy.arange(5).repeat(30_000)].assign(
        time=pandas.Timestamp(EVENING, tz="Europe/Oslo"), venue=None,
        extra=[{"a": 1}] * 150_000).astype({"user": "category"}).reset_index(drop=True)
    tables["keywords"] = pandas.DataFrame(
        {"user": ["ann", "bo"], "tags": [["a;b", "a keyword of many letters", None], None]})
    if library == "parquet":
        tables["checkins"] = tables["checkins"][::1000].assign(count=1000)
    kith.load(db, **{name: convert(name, frame) for name, frame in tables.items()})
    database = kith.Database(db)
    assert sorted(database.keywords("ann")) == ["a keyword of many letters", "a;b"]
    assert database.friends("ed")[0].influence_out == {"food": 0.7, "music": 0.25}
    assert database.checkins("ed") == [kith.Checkin(4800, 0, 30_000)]
    assert database.visits("ed")[0].time == EVENING


def test_a_damaged_parquet_file_is_named(tmp_path: Path, db: Path) -> None:
    (tmp_path / "cut.parquet").write_bytes(b"PAR1\x15 and no more")
    with pytest.raises(kith.Error, match="cut.parquet.* Parquet"):
        load(db, checkins=tmp_path / "cut.parquet")


def test_results_reach_each_library(street: kith.Database) -> None:
    pyarrow, polars, duckdb = map(pytest.importorskip, ("pyarrow", "polars", "duckdb"))
    members = street.query("ann", k=4, max_distance=1000, keywords="ramen").to_arrow(metadata=True)
    table = pyarrow.table(members)
    table.validate(full=True)
    assert table["name"].to_pylist() == ["Ann </iframe>", 'Bo "B"', None, None]
    assert polars.DataFrame(members)["keywords"].to_list() == [["ramen"]] * 4
    assert duckdb.sql("select max(farthest), sum(ties) from members where proven").fetchall() == [
        (600, 12)]
    for exported in street.to_arrow(distance=True).values():
        pyarrow.table(exported).validate(full=True)
    assert polars.DataFrame(street.to_arrow()["friends"])["food"].sum() == 15
    assert pyarrow.table(street.query("ann", k=9).to_arrow()).schema == table.schema.remove(
        table.schema.get_field_index("name"))


@pytest.mark.parametrize("form", ["frame", "arrow", "parquet"])
def test_a_crs_tells_feet_from_metres(tmp_path: Path, db: Path, form: str) -> None:
    geopandas = pytest.importorskip("geopandas")
    points = street_tables()["checkins"]
    feet = geopandas.GeoDataFrame(points[["user"]], crs="EPSG:2263",
                                  geometry=geopandas.points_from_xy(points.x + 980_000, [2e5] * 5))

    def load_in(frame: Any) -> kith.Database:
        frame.to_parquet(tmp_path / "points.parquet")
        source = {"frame": frame, "arrow": frame.to_arrow(), "parquet": tmp_path / "points.parquet"}
        return load(db, checkins=source[form], roads=None, road_nodes=None)

    assert load_in(feet).distance("ann", "di") == pytest.approx(600)
    assert len(load_in(feet).query("ann", k=4, max_distance="183m")) == 4
    assert load_in(feet.to_crs(4326)).distance("ann", "di") == pytest.approx(600 * FOOT, rel=0.01)
    with pytest.raises(kith.BadInputError, match="no true length"):
        load_in(feet.to_crs(3857))
