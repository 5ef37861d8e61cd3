"""alter, users, --source, and the rules that every door and an export keep to."""

import csv
import json

import pytest
from command import lines, objects, run

NEW_YORK = ("--time-zone", "America/New_York")
CHECKINS = ("user,lat,lon,time,venue,category\n1,40.75,-73.98,2024-01-01T10:00-05:00,v,Gym\n"
            "2,40.76,-73.98,2024-01-01T10:00-05:00,w,Bar\n")
STREET = {"nodes": "id,lat,lon\na,40.74,-73.98\nb,40.77,-73.98\n", "roads": "from,to\na,b\n"}


class Town:
    def __init__(self, folder, *flags, **tables):
        folder.mkdir(exist_ok=True)
        self.folder, self.db = folder, folder / "db"
        for name, text in ({"friends": "from,to\n1,2\n1,3\n2,3\n"} | tables).items():
            self.file(f"{name}.csv", text)
        run("load", self.db, "--folder", folder, *flags)

    def file(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")
        return self.folder / name

    def apply(self, *transactions, flags=(), status=0):
        done = run("apply", self.db, "-", *flags, stdin=lines(transactions), status=status)
        return [json.loads(line) for line in done.stdout.splitlines()]

    def info(self):
        return objects("info", self.db)[0]

    def export(self):
        run("export", self.db, self.folder / "out", "--overwrite")
        return self.folder / "out"

    def rows(self, table, *columns):
        with open(self.export() / f"{table}.csv", encoding="utf-8") as file:
            return sorted(tuple(row.get(name, "") for name in columns)
                          for row in csv.DictReader(file))

    def reloaded(self, *flags):
        copy = Town.__new__(Town)
        copy.folder = self.folder / "again"
        copy.folder.mkdir(exist_ok=True)
        copy.db = copy.folder / "db"
        run("load", copy.db, "--folder", self.export(), "--overwrite", *flags)
        return copy


@pytest.mark.parametrize(("fields", "flags", "wanted"), [
    ({"time": 1709343000000}, NEW_YORK, ("3", "2024-03-01T20:30:00-05:00", "")),
    ({"time": 45352.75}, (), ("3", "2024-03-01T18:00:00", "")),
    ({"time": "1 March 2024 6:30 PM"}, (), ("3", "2024-03-01T18:30:00", "")),
    ({"user": "2.0"}, ("--ids", "numbers"), ("2", "", "")),
    ({"user": "2.0"}, ("--ids", "text"), ("2.0", "", "")),
    ({"user": "2.0"}, (), None),
    ({"venue": "v", "lat": None, "lon": None}, (), ("3", "", "Gym")),
    ({"time": "2024-03-02 01:30:00"}, NEW_YORK, None),
])
@pytest.mark.parametrize("door", ["load", "append", "apply"])
def test_a_row_means_the_same_by_every_door(tmp_path, door, fields, flags, wanted):
    town = Town(tmp_path, *flags, checkins=CHECKINS)
    row = {"user": "3", "lat": 40.7, "lon": -73.9} | fields
    cells = ",".join("" if cell is None else str(cell) for cell in row.values())
    more = town.file("more.csv", f"{','.join(row)}\n{cells}\n")
    status = 0 if wanted else 1
    if door == "load":
        run("load", town.db, "--overwrite", "--friends", tmp_path / "friends.csv", *flags,
            "--checkins", tmp_path / "checkins.csv", "--checkins", more, status=status)
    elif door == "append":
        run("load", town.db, "--append", "--checkins", more, status=status)
    else:
        town.apply({"op": "add_checkin"} | row, status=status)
    rows = town.rows("checkins", "user", "time", "category")
    assert [row for row in rows if "2024-01" not in row[1]] == ([wanted] if wanted else [])


def test_removing_a_users_twin_says_so(tmp_path):
    [reply] = Town(tmp_path).apply({"op": "remove_user", "user": 2.0}, status=1)
    assert "--ids numbers" in reply["error"]


def test_a_stored_id_stays_within_reach_when_ids_become_numbers(tmp_path):
    town = Town(tmp_path, "--ids", "text", friends="from,to\n1.0,2.0\n2.0,3.0\n")
    run("alter", town.db, "--ids", "numbers")
    town.apply({"op": "remove_user", "user": "2.0"}, {"op": "remove_user", "user": "3"})
    run("load", town.db, "--append", "--keywords", town.file("k.csv", "user,keyword\n1.0,a\n"))
    assert objects("users", town.db) == [["1.0"]]


def test_an_erased_user_leaves_nothing_in_a_venue_that_others_visit(tmp_path):
    town = Town(tmp_path, checkins="user,lat,lon,venue,venue_name\n1,40.1,-74,v,Secret\n"
                "2,40.3,-74,v,Hall\n3,40.2,-74,v,Hall\n")
    town.apply({"op": "remove_user", "user": "1"})
    run("compact", town.db)
    assert town.rows("venues", "lat", "name") == [("40.2", "Hall")]


def test_zero_zero_is_no_point_of_a_venue_and_checkins_wait_for_one(tmp_path):
    town = Town(tmp_path, checkins="user,venue\n1,v\n2,w\n",
                venues="venue,lat,lon\nv,40.75,-73.98\nw,0,0\n")
    town.apply({"op": "set_venue", "venue": "v", "lat": 0, "lon": 0},
               {"op": "set_venue", "venue": "w", "lat": 40.76, "lon": -73.98})
    assert town.rows("checkins", "lat") == [("40.75",), ("40.76",)]


def test_checkins_that_are_all_off_the_map_stop_no_alteration_and_no_export(tmp_path):
    town = Town(tmp_path, **STREET)
    town.apply({"op": "add_checkin", "user": "1", "lat": 48.8, "lon": 2.3})
    run("alter", town.db, "--add-topic", "music")
    assert town.reloaded().info()["uncounted_checkins"] == 1


def test_an_offset_cannot_join_unix_times_until_there_is_a_zone(tmp_path):
    town = Town(tmp_path, checkins="user,lat,lon,time\n1,40.7,-74,1709343000\n")
    local = {"op": "add_checkin", "user": "1", "lat": 40.7, "lon": -74,
             "time": "2024-03-02T10:00-05:00"}
    run("compact", town.db)
    assert "--time-zone" in town.apply(local, status=1)[0]["error"]
    run("alter", town.db, *NEW_YORK)
    town.apply(local)
    clocks = ["2024-03-02T01:30", "2024-03-02T10:00"]
    for each in (town, town.reloaded()):
        assert [time[:16] for time, in each.rows("checkins", "time")] == clocks


@pytest.mark.parametrize("flags", [NEW_YORK, ("--clock", "utc"), (*NEW_YORK, "--clock", "utc")])
def test_no_later_rule_moves_a_clock_even_through_an_export(tmp_path, flags):
    town = Town(tmp_path, checkins="user,lat,lon,time\n1,40.7,-74,2024-03-01T19:00\n")
    run("alter", town.db, *flags)
    assert town.reloaded().rows("checkins", "time")[0][0].startswith("2024-03-01T19:00")


def test_an_export_keeps_every_rule_and_a_flag_overrides_one(tmp_path):
    town = Town(tmp_path, *NEW_YORK, "--clock", "utc", "--snap-limit", "3km", "--symmetric",
                "--home-radius", "9km", "--ids", "numbers", "--cost", "time", "--speed", "5km/h",
                "--exclude-categories", "Residence,Bed\\, Breakfast", "--two-way",
                "--learn-influence", "--min-visits", 1, checkins=CHECKINS, **STREET)
    rules = town.info()["rules"]
    assert rules["exclude_categories"] == ["Residence", "Bed, Breakfast"] and len(rules) >= 13
    assert town.reloaded().info()["rules"] == rules
    assert town.reloaded("--snap-limit", "1km").info()["rules"] == rules | {"snap_limit": 1000}
    defaults = town.reloaded("--cost", "length", "--min-visits", 2, "--time-zone", "none").info()
    assert (defaults["cost"], defaults["rules"]["min_visits"]) == ("length", 2)
    assert "time_zone" not in defaults
    run("compact", town.db)
    run("alter", town.db, "--snap-limit", "2km")
    assert town.info()["rules"] == rules | {"snap_limit": 2000}


def test_the_rules_file_is_read_as_an_editor_saves_it_or_refused(tmp_path):
    town = Town(tmp_path, "--snap-limit", "3km", checkins=CHECKINS, **STREET)
    rules = town.export() / "kith-rules.txt"
    text = rules.read_text()
    rules.write_bytes(b"\xef\xbb\xbf" + text.replace("\n", " \r\n").encode())
    load = ("load", tmp_path / "new", "--folder", rules.parent)
    assert objects(*load)[0]["database"]["rules"]["snap_limit"] == 3000
    rules.write_bytes(text.replace("\n", "\r").encode())
    assert objects(*load, "--overwrite")[0]["database"]["rules"]["snap_limit"] == 3000
    rules.write_text("")
    assert "cut short" in run(*load, "--overwrite", status=1).stderr
    for wrong in ("snap_limit=3km", "snap_limt=3000"):
        rules.write_text(text.replace("snap_limit=3000", wrong))
        assert "kith-rules.txt:2" in run(*load, "--overwrite", status=1).stderr


def test_new_roads_make_the_kept_checkins_count_and_a_wrong_map_changes_nothing(tmp_path):
    town = Town(tmp_path, checkins=CHECKINS + "3,40.9,-73.98,,,\n", **STREET)
    town.apply({"op": "advance", "source": "q", "offset": 4})
    assert (town.info()["checkins"], town.info()["uncounted_checkins"]) == (2, 1)
    roads = ("alter", town.db, "--roads", tmp_path / "roads.csv", "--road-nodes")
    before = town.info()["load_id"]
    run(*roads, town.file("paris.csv", "id,lat,lon\na,48.8,2.3\nb,48.9,2.3\n"), status=1)
    assert town.info()["load_id"] == before
    run(*roads, town.file("long.csv", "id,lat,lon\na,40.7,-73.98\nb,41,-73.98\n"),
        "--add-topic", "music")
    after = town.info()
    assert (after["checkins"], after["sequence"], after["offsets"]) == (3, 1, {"q": 4})
    town.apply({"op": "set_arc", "from": "1", "to": "2", "influence": {"music": 0.5}})
    assert "twice" in run("alter", town.db, "--add-topic", "Music", status=1).stderr


def test_stored_roads_get_another_measure_only_where_they_tell_it(tmp_path):
    town = Town(tmp_path, checkins=CHECKINS, **STREET)
    metres = float(run("distance", town.db, 1, 2).stdout)
    assert "--speed" in run("alter", town.db, "--cost", "time", status=2).stderr
    run("alter", town.db, "--cost", "time", "--speed", "2m/s")
    assert float(run("distance", town.db, 1, 2).stdout) == pytest.approx(metres / 2, rel=1e-4)
    run("alter", town.db, "--cost", "length")
    assert float(run("distance", town.db, 1, 2).stdout) == pytest.approx(metres, rel=1e-4)


def test_learnt_keywords_go_with_their_checkins_and_given_ones_stay(tmp_path):
    town = Town(tmp_path, "--learn-influence", "--min-visits", 1, checkins=CHECKINS)
    town.apply({"op": "add_keyword", "user": "2", "keyword": "Bar"})
    wanted = [("1", "gym", "1"), ("2", "bar", "0")]
    for each in (town, town.reloaded()):
        assert each.rows("keywords", "user", "keyword", "learnt") == wanted
        each.apply({"op": "remove_checkins", "until": "2030-01-01"})
        run("compact", each.db)
        assert each.rows("keywords", "user", "keyword", "learnt") == wanted[1:]


def test_a_listed_venue_outlives_its_checkins_and_another_does_not(tmp_path):
    town = Town(tmp_path, checkins=CHECKINS, venues="venue,lat,lon\nv,40.75,-73.98\nx,40,-73\n")
    for each in (town.reloaded(), town):
        each.apply({"op": "remove_user", "user": "1"}, {"op": "remove_user", "user": "2"})
        assert each.rows("venues", "venue", "category") == [("v", "Gym"), ("x", "")]
        run("compact", each.db)
        assert each.info()["venues"] == 2


def test_a_home_is_left_out_even_if_only_a_later_row_says_so(tmp_path):
    town = Town(tmp_path, "--exclude-categories", "Home",
                checkins=CHECKINS + "3,40.7,-74,,flat,\n3,40.7,-74,,flat,Home\n")
    at = {"op": "add_checkin", "user": "3", "lat": 40.7, "lon": -74, "venue": "house"}
    town.apply(at, at | {"category": "Home"})
    assert town.rows("checkins", "venue") == town.rows("venues", "venue") == [("v",), ("w",)]


def test_a_listed_home_keeps_later_checkins_out_and_loses_its_point(tmp_path):
    town = Town(tmp_path, "--exclude-categories", "Home", checkins=CHECKINS,
                venues="venue,lat,lon,name,category\nh,40.1,-74,Ann's,Home\nv,40.75,-73.98,,\n")
    at = {"op": "add_checkin", "user": "3", "venue": "h"}
    for each in (town.reloaded(), town):
        each.apply(at, at | {"lat": 40.1, "lon": -74})
        run("load", each.db, "--append", "--checkins", each.file("more.csv", "user,venue\n3,h\n"))
        assert each.rows("checkins", "venue") == [("v",), ("w",)]
        assert each.rows("venues", "venue", "lat", "name", "category")[0] == ("h", "", "", "Home")


def test_a_source_lets_a_file_be_given_again(tmp_path):
    town = Town(tmp_path)
    changes = [{"op": "add_checkin", "user": "1", "lat": lat, "lon": 8} for lat in (1, 95, 2, 3)]
    town.apply(*changes[:3], flags=("--source", "queue"), status=1)
    replies = town.apply(*changes, flags=("--source", "queue"))
    assert [reply.get("skipped") for reply in replies] == [True, True, True, None]
    assert (town.info()["checkins"], town.info()["offsets"]) == (3, {"queue": 4})


def test_an_erasure_takes_the_bad_rows_along(tmp_path):
    town = Town(tmp_path, "--max-bad-rows", 1, checkins=CHECKINS + "secret,95,8,,,\n")
    run("compact", town.db)
    assert "secret" in (tmp_path / "db.bad-rows.csv").read_text()
    town.apply({"op": "remove_user", "user": "secret"})
    assert "deleted" in run("compact", town.db).stderr
    assert not (tmp_path / "db.bad-rows.csv").exists()


def test_a_keyword_that_folds_past_the_limit_is_a_bad_row(tmp_path):
    town = Town(tmp_path, "--max-bad-rows", 1,
                keywords="user,keyword\n1,jazz\n2," + "\u0130" * 500 + "\n")
    assert town.reloaded().rows("keywords", "keyword") == [("jazz",)]


def test_users_are_listed_by_their_bytes_across_commits(tmp_path):
    town = Town(tmp_path, users="user,city,team\n1,Bern,a\n2,Bern,b\n")
    town.apply({"op": "remove_user", "user": "3"},
               {"op": "set_attribute", "user": "10", "column": "city", "value": "Bern"},
               {"op": "add_keyword", "user": "\x1b[31m", "keyword": "k"})

    def users(*flags):
        return run("users", town.db, *flags).stdout.splitlines()

    assert objects("users", town.db) == [["\x1b[31m", "1", "10", "2"]]
    assert "\x1b" not in users()[0]
    assert users("--after", "1", "--limit", 1) == ["10"]
    assert users("--prefix", "1") == ["1", "10"]
    assert users("--where", "city=Bern", "--where", "team=") == ["10"]
    assert '"city"' in run("users", town.db, "--where", "cty=Bern", status=2).stderr
