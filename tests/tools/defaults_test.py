"""With no flags a load is right, or stops and names the flag that settles its doubt."""

import itertools

import pytest
from command import lines, objects, run
from tables import EVERYONE, TRIANGLE, Tables, visits

HERE = visits("")
# Three nodes in a row, and a way round from the last to the first.
NODES = "id,x,y\na,1000,1000\nb,1100,1000\nc,1200,1000\n"
ON_NODES = "user,x,y\nann,1000,1000\nbo,1100,1000\ncy,1200,1000\n"
RING = "from,to,length,oneway\na,b,100,1\nb,c,100,1\nc,a,240,1\n"
LINE = "from,to\na,b\nb,c\n"


def test_roads_keep_their_directions(tmp_path):
    town = Tables(tmp_path, checkins=ON_NODES, road_nodes=NODES, roads=RING)
    assert town.load().distance() == pytest.approx((100 + 340) / 2)
    assert town.load("--two-way").distance() == pytest.approx(100)
    assert "not both" in town.refusal("--one-way", "--two-way", status=2)


def test_roads_without_directions_are_stored_without(tmp_path):
    town = Tables(tmp_path, checkins=ON_NODES, road_nodes=NODES,
                  roads="from,to,oneway\na,b,1\nb,a,1\nb,c,0\n").load()
    assert not objects("info", town.db)[0]["one_way"]
    town.write("roads", LINE)
    assert "needs directions" in town.refusal("--one-way")


@pytest.mark.parametrize("points", ["13.4,52.5", "37.7,-122.4"])
@pytest.mark.parametrize("with_roads", [False, True])
def test_points_that_could_be_degrees_need_a_word(tmp_path, points, with_roads):
    roads = {"road_nodes": f"id,x,y\na,{points}\nb,{points}1\nc,{points}2\n", "roads": LINE}
    town = Tables(tmp_path, checkins=f"user,x,y\nann,{points}\nbo,{points}1\n",
                  **(roads if with_roads else {}))
    assert "--coordinates" in town.refusal()
    assert town.load("--coordinates", "planar").distance() == pytest.approx(0.01, rel=1e-3)
    run("load", town.db, "--append", "--checkins", tmp_path / "checkins.txt")


@pytest.mark.parametrize("words", [
    ("query", "--user", "ann", "--max-distance", "1km"), ("groups", "--max-distance", "1km"),
    ("query", "--user", "ann", "--near", "1000,1000", "--within", "1km"),
    ("query", "--user", "ann", "--blur", "1km"), ("workload", "--max-distance", "1km")])
def test_a_plane_takes_no_unit_until_its_own_is_known(tmp_path, words):
    town = Tables(tmp_path, checkins=ON_NODES).load()
    assert "--plane-unit" in run(words[0], town.db, *words[1:], status=2).stderr
    run(words[0], town.load("--plane-unit", "ft").db, *words[1:])


def test_lengths_are_turned_into_the_planes_unit(tmp_path):
    town = Tables(tmp_path, checkins=ON_NODES + "cy,1200,1040\n", road_nodes=NODES,
                  roads="from,to,length\na,b,45.72\nb,c,45.72\n")
    feet = ("--plane-unit", "ft", "--length-unit", "m")
    for flags in (("--snap-limit", "10m"), ("--home-radius", "10m"),
                  ("--cost", "time", "--speed", "1m/s")):
        assert "--plane-unit" in town.refusal(*flags, status=2)
    assert town.load(*feet, "--cost", "time", "--speed", "1m/s").distance() == pytest.approx(45.72)
    for limit, kept in (("12m", 3), ("13m", 4)):
        assert objects("info", town.load(*feet, "--snap-limit", limit).db)[0]["checkins"] == kept
    run("compact", town.db)
    assert town.distance("ann", "cy") == pytest.approx(300)
    limits = [("91m", []), ("92m", EVERYONE), ("299", []), ("300", EVERYONE)]
    assert [(limit, town.members("--max-distance", limit)) for limit, _ in limits] == limits
    advice = run("query", town.db, "--user", "ann", "--max-distance", "30.48m", "--suggest").stdout
    assert "within 100" in advice and "--max-distance 300 " in advice


def test_zero_zero_is_no_place_by_any_door(tmp_path):
    town = Tables(tmp_path, checkins=HERE + "ann,0,0,\n")
    report = objects("load", town.db, *town.files)[0]
    assert [(part["code"], part["count"]) for part in report["left_out"]] == [
        ("checkins_nowhere", 1)]
    run("load", town.db, "--append", "--checkins", town.write("more", "user,lat,lon\nbo,0,-0.0\n"))
    assert "0, 0" in town.apply({"op": "add_checkin", "user": "bo", "lat": 0, "lon": 0})[0][
        "warnings"][0]
    assert town.distance() == pytest.approx(111.2, abs=0.1)


def test_a_check_in_at_zero_zero_takes_its_venues_point(tmp_path):
    town = Tables(tmp_path, checkins="user,lat,lon,venue\nann,0,0,inn\n",
                  venues="venue,lat,lon\ninn,52.5,13.4\n").load()
    town.apply({"op": "add_checkin", "user": "bo", "lat": 0, "lon": 0, "venue": "inn"})
    assert town.exported("checkins", "user", "lat") == [("ann", "52.5"), ("bo", "52.5")]


@pytest.mark.parametrize("mutual, stops", [(1, True), (2, False)])
def test_under_a_tenth_of_mutual_arcs_is_a_doubt(tmp_path, mutual, stops):
    arcs = [("ann", f"u{i}") for i in range(20)] + [(f"u{i}", "ann") for i in range(mutual)]
    town = Tables(tmp_path, checkins="user,lat,lon\nann,52.5,13.4\n",
                  friends="from,to,sway\n" + "".join(f"{u},{v},0.9\n" for u, v in arcs))
    said = town.refusal(status=int(stops))
    assert ("--symmetric" in said and "--directed" in said) == stops
    swayed = ("-k", 2, "--min-influence", 0.5)
    assert len(town.load("--directed").members(*swayed)) == 1 + mutual
    assert len(town.load("--symmetric").members(*swayed)) == 21


@pytest.mark.parametrize("rows, flags, status", [
    ("cy,di,0.5\ndi,ed,0.5\n", (), 1), ("cy,di,0.5\ndi,ed,0.5\n", ("--directed",), 0),
    ("cy,di,0.5\ndi,cy,0.5\n", (), 0), ("bo,ann,0.5\n", (), 0)])
def test_an_append_has_the_same_doubt_of_new_friendships(tmp_path, rows, flags, status):
    town = Tables(tmp_path, friends="from,to,sway\nann,bo,0.9\nbo,ann,0\n", checkins=HERE).load()
    more = town.write("more", "from,to,sway\n" + rows)
    said = run("load", town.db, "--append", "--friends", more, *flags, status=status).stderr
    assert ("--symmetric" in said) == bool(status)


def test_symmetric_holds_for_new_friendships(tmp_path):
    town = Tables(tmp_path, friends="from,to,sway\nann,bo,0.9\n", checkins=HERE).load("--symmetric")
    town.apply({"op": "set_arc", "from": "ann", "to": "cy", "influence": {"sway": 0.8}},
               {"op": "set_arc", "from": "ann", "to": "bo", "influence": {"sway": 0.1}})
    more = "from,to,sway\nbo,cy,0.7\ncy,bo,0.2\nbo,di,0.3\nbo,di,0.4\n"
    run("load", town.db, "--append", "--friends", town.write("more", more))
    assert [",".join(row) for row in town.exported("friends", "from", "to", "sway")] == [
        "ann,bo,0.1", "ann,cy,0.8", "bo,ann,0.9", "bo,cy,0.7", "bo,di,0.4", "cy,ann,0.8",
        "cy,bo,0.2", "di,bo,0.4"]


@pytest.mark.parametrize("method", ["walk", "index", "greedy"])
def test_the_allowance_leaves_small_limits_their_meaning(tmp_path, method):
    friends = "from,to,sway\n" + "".join(
        f"{u},{v},0.0000004\n" for u, v in itertools.permutations(EVERYONE, 2))
    town = Tables(tmp_path, friends=friends, checkins=HERE).load()
    assert [town.members("--min-influence", limit, "--method", method)
            for limit in ("4e-7", "4.1e-7")] == [EVERYONE, []]


@pytest.mark.parametrize("encoding", ["windows-1251", "utf-16le", "utf-16be", "shift_jis"])
@pytest.mark.parametrize("rows_before", [0, 90_000])
def test_no_encoding_is_guessed(tmp_path, encoding, rows_before):
    text = "user,keyword\n" + "ann,plain-ascii\n" * rows_before + "".join(
        f"{user},чай\n" for user in EVERYONE)
    town = Tables(tmp_path, checkins=HERE, keywords=text.encode(encoding))
    assert "--encoding keywords=" in town.refusal()
    assert town.load("--encoding", f"keywords={encoding}").members("--keywords", "чай") == EVERYONE


def test_a_change_finds_its_user_in_either_unicode_form(tmp_path):
    town = Tables(tmp_path, friends=TRIANGLE + "ann,zo\u00eb\n", checkins=HERE).load()
    town.apply({"op": "set_arc", "from": "zoe\u0308", "to": "bo"})
    assert town.members() == [*EVERYONE, "zo\u00eb"]
    town.apply({"op": "remove_user", "user": "zoe\u0308"})
    run("check", town.db)
    assert objects("info", town.db)[0]["users"] == 3


def test_topics_that_rule_nobody_out_say_so(street):
    answers = objects("query", street, "--batch", "-", "--topics", "games",
                      stdin=lines([{"user": "ann"}, {"user": "ann", "min_influence": 0.1}]))
    assert [answer.get("warnings") for answer in answers] == [
        ["the topics rule nobody out, since there is no min_influence"], None]


MANY = "from,to\n" + "".join(f"u{i},u{i + 1}\n" for i in range(30))
BOTH_WAYS = "".join(f"{u},{v},0.5,{{}}\n" for u, v in itertools.permutations(EVERYONE, 2))
TIMED = ("--cost", "time", "--speed", "2")


@pytest.mark.parametrize("tables, flags, settled_by", [
    ({"checkins": visits(3, "n")}, (), ("--column", "checkins.count=")),
    ({"checkins": visits("2024-03-01,7", "date,hour")}, (), ("--column", "checkins.time=4")),
    ({"checkins": visits("['Bar' 'Cafe']", "category")}, (), ("--column", "checkins.category=4")),
    ({"checkins": visits(12, "venue") + "ann,52.5,13.4,12.0\n"}, (), ("--ids", "text")),
    ({"checkins": visits("a", "venue"), "venues": "venue,lat,lon\nb,1,1\n"}, (), ("--ids", "text")),
    ({"keywords": "user,keyword\nann,tea\nbo,tea;jazz\n"}, (), ("--column", "keywords.keyword=2")),
    ({"keywords": "user,keyword\nann,caf\\u00e9\n"}, (), ("--column", "keywords.keyword=2")),
    ({"keywords": "user,keyword\nAnn,tea\nBo,tea\n"}, (), ("--ids", "text")),
    ({"friends": TRIANGLE + "ann,7\nbo,7.0\n"}, (), ("--ids", "text")),
    ({"friends": "from,to,a,b\n" + BOTH_WAYS.replace("{}", "40")}, (), ("--topics", "a")),
    ({"friends": "from,to,a,b\n" + BOTH_WAYS.replace("{}", "[0.5]")}, (), ("--topics", "a")),
    ({"friends": MANY + "ann,u1\n", "checkins": "user,lat,lon\nann,52.5,13.4\n" + "".join(
        f"U{i},52.5,13.4\n" for i in range(30))}, (), ("--ids", "text")),
    ({"checkins": ON_NODES, "road_nodes": NODES, "roads": "from,to,rush_time\na,b,3\nb,c,3\n"},
     TIMED, ("--column", "roads.seconds=")),
    ({"checkins": ON_NODES, "road_nodes": NODES, "roads": "from,to,geometry_id\na,b,g\nb,c,h\n"},
     (), ("--column", "roads.geometry=")),
    ({"checkins": ON_NODES, "road_nodes": NODES, "roads": "from,to,speed_kph\na,b,30\nb,c,30\n"},
     TIMED[:2], ("--plane-unit", "m"))])
def test_a_doubt_that_could_change_an_answer_stops_the_load(tmp_path, tables, flags, settled_by):
    town = Tables(tmp_path, **{"checkins": HERE} | tables)
    flag, value = settled_by
    assert (flag if flag == "--topics" else f"{flag} {value}") in town.refusal(*flags)
    town.load(*flags, *settled_by)
