"""Instants and clocks: what a written time means by each door, and what bounds make of it."""

import random
import shlex
from datetime import datetime, timedelta, timezone

import pytest
from command import objects, run
from tables import EVERYONE, Tables, visits

BERLIN = ("--time-zone", "Europe/Berlin")
NEAR = ("--max-distance", "1km")
NOON_UTC = 1719835200  # on 2024-07-01, a Monday

# The row's cells, the load's flags, and the time that is kept or the flag that a refusal names.
MEANINGS = [
    ({"time": "2024-07-01T12:00-04:00"}, (), "2024-07-01T12:00:00-04:00"),
    ({"time": "2024-07-01T12:00-04:00"}, BERLIN, "2024-07-01T18:00:00+02:00"),
    ({"time": "2024-07-01T12:00Z"}, (), "2024-07-01T12:00:00Z"),
    ({"time": "2024-07-01T12:00Z"}, BERLIN, "2024-07-01T14:00:00+02:00"),
    ({"time": "2024-07-01T12:00+01:00", "offset": "Asia/Tokyo"}, BERLIN,
     "2024-07-01T20:00:00+09:00"),
    ({"time": NOON_UTC}, BERLIN, "2024-07-01T14:00:00+02:00"),
    ({"time": NOON_UTC, "offset": "-05:00"}, (), "2024-07-01T07:00:00-05:00"),
    ({"time": NOON_UTC}, (), "--time-zone"),
    ({"time": "2024-07-01T12:00"}, (), "2024-07-01T12:00:00"),
    ({"time": "2024-07-01T12:00"}, ("--clock", "utc"), "2024-07-01T12:00:00Z"),
    ({"time": "2024-07-01T12:00"}, BERLIN, "--clock"),
    ({"time": "2024-07-01"}, BERLIN, "2024-07-01T00:00:00+02:00"),
    ({"time": "2024-07-01"}, (*BERLIN, "--clock", "utc"), "2024-07-01T00:00:00+02:00"),
    ({"time": "2024-07-01T12:00", "offset": "-05:00"}, (), "--clock"),
    ({"time": "2024-07-01T12:00"}, (*BERLIN, "--clock", "utc"), "2024-07-01T14:00:00+02:00"),
    ({"time": "2024-07-01T12:00"}, (*BERLIN, "--clock", "local"), "2024-07-01T12:00:00+02:00"),
]


@pytest.mark.parametrize("door", ["load", "append", "apply"])
@pytest.mark.parametrize("cells, flags, wanted", MEANINGS)
def test_a_time_means_the_same_by_every_door(tmp_path, door, cells, flags, wanted):
    town = Tables(tmp_path, checkins=visits("2020-01-01T10:00+01:00")).load(*flags)
    row = {"user": "di", "lat": 52.5, "lon": 13.4} | cells
    more = town.write("more", f"{','.join(row)}\n{','.join(map(str, row.values()))}\n")
    words = {"load": ["load", town.db, "--overwrite", *town.files, *flags, "--checkins", more],
             "append": ["load", town.db, "--append", "--checkins", more]}
    status = int(wanted.startswith("--"))
    if door == "apply":
        said = str(town.apply({"op": "add_checkin"} | row, status=status))
    else:
        said = run(*words[door], status=status).stderr
    assert not status or wanted in said
    for _ in ("as it is", "compacted"):
        added = [time for user, time in town.exported("checkins", "user", "time") if user == "di"]
        assert added == ([] if status else [wanted])
        run("check", town.db)
        run("compact", town.db)


@pytest.mark.parametrize("header, wanted", [("time_utc", "14"), ("local_time", "12")])
def test_a_columns_name_says_what_its_times_show(tmp_path, header, wanted):
    town = Tables(tmp_path, checkins=visits("2024-07-01 12:00", header)).load(*BERLIN)
    assert set(town.exported("checkins", "time")) == {(f"2024-07-01T{wanted}:00:00+02:00",)}


@pytest.mark.parametrize("flags", [(), ("--column", "checkins.time=4")])
def test_a_column_of_local_times_gives_the_clock(tmp_path, flags):
    checkins = visits("2024-07-01T15:00:47Z,2024-07-01 10:00,10", "time,local_time,hour")
    town = Tables(tmp_path, checkins=checkins).load(*flags)
    assert set(town.exported("checkins", "time")) == {("2024-07-01T10:00:47-05:00",)}


def test_a_unix_time_is_a_bad_row_above_the_offsets_too(tmp_path):
    checkins = visits(f"{NOON_UTC},120", "time,offset").replace(",120", ",", 1)
    town = Tables(tmp_path, checkins=checkins).load("--max-bad-rows", 1)
    assert town.exported("checkins", "user") == [("bo",), ("cy",)]


@pytest.mark.parametrize("time", [NOON_UTC, "2024-07-01T12:00Z", "2024-07-01T12:00+00:00"])
def test_days_and_hours_need_a_clock(tmp_path, time):
    town = Tables(tmp_path, checkins=visits(time)).load()
    for window in (("--days", "mon"), ("--hours", "11-13")):
        for words in (("query", town.db, "--user", "ann"), ("groups", town.db)):
            assert "--time-zone" in run(*words, *NEAR, *window, status=2).stderr
    assert town.members(*NEAR, "--from", "2024-07-01T13:59+02:00") == EVERYONE
    town.apply({"op": "add_checkin", "user": "cy", "lat": 52.5, "lon": 13.4, "time": "2024-07-01"})
    [answer] = objects("query", town.db, "--user", "ann", *NEAR, "--days", "mon")
    assert "3 of the 4 times are in UTC" in answer["warnings"][0]
    assert town.load("--time-zone", "UTC").members(*NEAR, "--hours", "11-13") == EVERYONE


def test_an_instant_is_no_bound_for_a_bare_clock(tmp_path):
    town = Tables(tmp_path, checkins=visits("2024-07-01T12:00+02:00")).load()
    bare = {"op": "add_checkin", "user": "cy", "lat": 52.5, "lon": 13.4, "time": "2020-01-01T08:00"}
    removal = {"op": "remove_checkins", "until": "2021-01-01T00:00Z"}
    assert "only a local time" in town.apply([bare, removal], status=1)[0]["error"]
    assert "only a local time" in town.apply(bare, removal, status=1)[1]["error"]
    query = ("query", town.db, "--user", "ann", *NEAR, "--from", "2024-01-01T00:00Z")
    assert "only a local time" in run(*query, status=2).stderr
    town.apply(removal | {"until": "2021-01-01"}, removal)
    assert town.members(*query[4:]) == EVERYONE


@pytest.mark.parametrize("seed", range(4))
def test_bounds_choose_what_naive_comparisons_do(tmp_path, seed):
    draw = random.Random(seed)

    def some_time():
        zone = timezone(timedelta(hours=draw.choice([-8, -3.5, 1, 9])))
        return datetime(2024, 3, 1, tzinfo=zone) + timedelta(minutes=30 * draw.randrange(96))

    def some_bounds():
        times = sorted((some_time(), some_time()), key=lambda time: time.replace(tzinfo=None))
        times[1] += timedelta(hours=18)
        return {name: time if draw.random() < 0.6 else time.replace(tzinfo=None)
                for name, time in zip(draw.choice([["from"], ["until"], ["from", "until"]]), times)}

    def holds(bounds, time):
        return all(((time if bound.tzinfo else time.replace(tzinfo=None)) < bound)
                   == (name == "until") for name, bound in bounds.items())

    rows = [(draw.choice(EVERYONE), some_time()) for _ in range(40)]
    town = Tables(tmp_path, checkins="user,lat,lon,time\n" + "".join(
        f"{user},52.5,13.4,{time.isoformat()}\n" for user, time in rows)).load()
    for step in range(6):
        bounds, user, added = some_bounds(), draw.choice(EVERYONE), some_time()
        written = {name: bound.isoformat() for name, bound in bounds.items()}
        inside = {who for who, time in rows if holds(bounds, time)}
        flags = [word for name in written for word in (f"--{name}", written[name])]
        assert town.members("-k", 2, *NEAR, *flags) == (
            sorted(inside) if "ann" in inside and len(inside) > 1 else [])
        # A long value pushes every other commit into a layer.
        town.apply([{"op": "remove_checkins", "user": user} | written,
                    {"op": "add_checkin", "user": user, "lat": 52.5, "lon": 13.4,
                     "time": added.isoformat()},
                    {"op": "set_attribute", "user": user, "column": "c",
                     "value": "v" * 20_000 * (step % 2)}])
        rows = [row for row in rows if row[0] != user or not holds(bounds, row[1])]
        rows.append((user, added))
        assert set(town.exported("checkins", "user", "time")) == {
            (who, time.isoformat()) for who, time in rows}


@pytest.mark.parametrize("cells, flags", [
    ("2024-07-01T12:00Z,", ()), ("2024-07-01T12:00,", ()), ("2024-07-01T12:00Z,0", ()),
    ("2024-07-01T12:00Z,", ("--time-zone", "UTC")), ("2024-07-01T12:00Z,-04:00", BERLIN)])
def test_an_export_loads_to_the_same_times(tmp_path, cells, flags):
    town = Tables(tmp_path, checkins=visits(cells, "time,offset")).load(*flags)
    before = town.exported("checkins", "time", "offset")
    printed = run("export", town.db, tmp_path / "again").stdout
    words = shlex.split(printed[printed.index("--folder"):].replace("\\\n", ""))
    run("load", town.db, "--overwrite", *words)
    assert town.exported("checkins", "time", "offset") == before
