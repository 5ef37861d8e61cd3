"""An output holds nothing about its members that was not asked for."""

import json
import random
from collections import defaultdict

import pytest
from command import lines, objects, run
from tables import EVERYONE, Tables

FORMATS = ["text", "json", "csv", "html", "geojson", "graphml"]
SECRETS = {"metadata": "ann@post.example", "keywords": "dialysis", "meet": "Town Library",
           "places": "Attic"}
POINTS = ("52.51234", "13.41234", "52.5201", "13.4301")


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """All three go to the library and to ann's attic. Only bo goes to a clinic, far from both."""
    rows = [f"{user},{place}\n" for user in EVERYONE for place in (
        "52.51234,13.41234,attic,Attic,Residence>Home (private)",
        "52.51234,13.41234,attic,Attic,", "52.5201,13.4301,books,Town Library,Public>Library")]
    return Tables(
        tmp_path_factory.mktemp("town"), users="user,email\nann,ann@post.example\n",
        checkins="user,lat,lon,venue,venue_name,category\n" + "".join(rows)
        + "bo,52.6,13.6,kidney,Clinic,Health\n",
        keywords="user,keyword\ncy,chess\n" + "".join(f"{u},dialysis\n" for u in EVERYONE)).load()


def printed(town, command, kind, *flags):
    who = ("--user", "ann") if command == "query" else ()
    return run(command, town.db, *who, "--format", kind, *flags).stdout


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("command", ["query", "groups"])
def test_each_flag_adds_only_its_own(town, command, kind):
    near = ("--near", "52.5,13.4", "--within", "9km")
    for flags in ((), ("--details",), ("--blur", "50m"), near):
        output = printed(town, command, kind, *flags)
        assert "ann" in output
        assert not [text for text in (*SECRETS.values(), *POINTS, "Clinic") if text in output]
    asked = {"metadata": ("--metadata",), "keywords": ("--reveal", "keywords"),
             "meet": ("--meet", 5)}
    for name, flags in asked.items():
        output = printed(town, command, kind, *flags)
        found = {part for part, secret in SECRETS.items() if secret in output}
        assert found == {name}
    output = printed(town, command, kind, "--reveal", "places")
    assert SECRETS["metadata"] not in output and SECRETS["keywords"] not in output
    assert ("Attic" if kind == "html" else POINTS[0]) in output


def test_a_line_of_a_batch_reveals_for_itself_alone(town):
    queries = [{"user": "ann", "reveal": ["keywords"]}, {"user": "ann"}]
    first, second = objects("query", town.db, "--batch", "-", stdin=lines(queries))
    assert first["keywords"][0] == ["dialysis"] and "keywords" not in second
    assert "keywords, places" in run("groups", town.db, "--reveal", "homes", status=2).stderr


def test_advice_proposes_no_keyword_unasked(town):
    for advice in (("--suggest",), ("--why-not", "bo")):
        flags = ("--keywords", "chess", *advice)
        assert "no --keywords" in printed(town, "query", "text", *flags)
        assert "dialysis" not in printed(town, "query", "json", *flags)
        assert "chess,dialysis" in printed(town, "query", "text", *flags, "--reveal", "keywords")


def test_a_map_has_the_squares_that_three_share(town):
    features = json.loads(printed(town, "query", "geojson"))["features"]
    drawn = [feature for feature in features if feature["geometry"]]
    assert [feature["properties"] for feature in drawn] == [{"kind": "square", "members": 3}] * 2
    for feature, (lat, lon) in zip(drawn, [(52.51234, 13.41234), (52.5201, 13.4301)]):
        (west, south), _, (east, north) = feature["geometry"]["coordinates"][0][:3]
        assert west < lon < east and south < lat < north
        assert (north - south) * 111_195 >= 500 and (east - west) * 111_195 * 0.6086 >= 499


def test_a_page_does_not_change_with_what_it_must_not_show(tmp_path):
    pages = []
    for home in ("52.50011,13.40011", "52.50019,13.40017"):
        town = Tables(tmp_path, checkins="user,lat,lon\n" + "".join(
            f"{user},{home}\n" for user in EVERYONE)).load()
        pages.append(printed(town, "groups", "html"))
    assert pages[0] == pages[1] and '"members": 3' in pages[0]


@pytest.mark.parametrize("category, is_home", [
    ("Home", True), ("Places>HOMES", True), ("Home (private)", True), ("Residence>Loft", True),
    ("Residential Building (Apartment / Condo)", True), ("Home / Work / Other>Office", True),
    ("Residence: Home", True), ("Home - Private", True), ("private_house", True),
    ("Apartment Complex", True), ("Student Housing", True), ("Coffee House", False),
    ("Shop>Furniture / Home Store", False), ("Food>Steakhouse", False), ("", False)])
def test_a_home_is_no_place_to_meet(tmp_path, category, is_home):
    town = Tables(tmp_path, checkins="user,lat,lon,venue,category\n" + "".join(
        f"{user},52.5,13.4,v,{category}\n" for user in EVERYONE)).load()
    assert len(objects("query", town.db, "--user", "ann", "--meet", 1)[0]["meet"]) == 1 - is_home


@pytest.mark.parametrize("seed", range(4))
def test_public_venues_follow_every_change(tmp_path, seed):
    draw = random.Random(seed)
    users = EVERYONE + [f"u{i}" for i in range(7)]

    def some_row():
        place = min(draw.randrange(16), draw.randrange(16))
        return {"user": draw.choice(users), "lat": 52.5 + place / 1000, "lon": 13.4,
                "time": f"2024-0{draw.randint(1, 4)}-01", "venue": f"v{place}" if place % 2 else "",
                "category": "Home" if place in (2, 3) else ""}

    rows = [some_row() for _ in range(40)]
    town = Tables(tmp_path, checkins=",".join(rows[0]) + "\n" + "".join(
        ",".join(map(str, row.values())) + "\n" for row in rows)).load()
    seen = set()
    for step in range(25):
        visitors = defaultdict(set)
        for row in rows:
            if not row["category"]:
                visitors[row["lat"]].add(row["user"])
        everyone_has_been_out = {row["user"] for row in rows} >= set(EVERYONE)
        wanted = sorted(lat for lat, who in visitors.items()
                        if len(who) >= 3 and who & set(EVERYONE) and everyone_has_been_out)
        meet = objects("query", town.db, "--user", "ann", "--meet", 99)[0]["meet"]
        assert sorted(place["point"][0] for place in meet) == wanted, step
        seen.add(tuple(wanted))

        added = [some_row() for _ in range(4)]
        user, until = draw.choice(users), f"2024-0{draw.randint(2, 5)}-01"
        leaves = user not in EVERYONE and draw.random() < 0.3
        removal = {"op": "remove_user"} if leaves else {"op": "remove_checkins", "until": until}
        town.apply(removal | {"user": user}, *({"op": "add_checkin"} | row for row in added))
        rows = [row for row in rows
                if row["user"] != user or not (leaves or row["time"] < until)] + added
        if step == 15:
            run("compact", town.db)
            run("check", town.db)
    assert len(seen) > 5
