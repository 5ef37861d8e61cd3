"""Topics and influence that are learnt, from files and from commits."""

import csv
import itertools
import random
import re
import subprocess

import pytest
from command import objects, run, words
from tables import EVERYONE, Tables, visits

LEARN = "--learn-influence"
WORDS = {"a": "fiddle reel jig ceilidh whistle".split(),
         "b": "kayak paddle rapids eddy weir".split()}


def two_circles():
    """In circle a people follow each other to folk music, and in circle b onto the river."""
    draw = random.Random(1)
    circles = {kind: [f"{kind}{n}" for n in range(4)] for kind in WORDS}
    items, actions = ["item,text"], ["user,item,time"]
    for n in range(400):
        kind, circle = "ab"[n % 2], draw.choice("ab")
        items.append(f"i{n},The " + " and the ".join(draw.sample(WORDS[kind], 3)))
        for step, user in enumerate(draw.sample(circles[circle], 4)):
            if step == 0 or draw.random() < (0.7 if kind == circle else 0.01):
                actions.append(f"{user},i{n},{1_700_000_000 + 3600 * n + step}")
    friends = ["from,to"] + [f"{u},{v}" for circle in circles.values()
                             for u, v in itertools.combinations(circle, 2)]
    return {name: "\n".join(rows) + "\n"
            for name, rows in [("friends", friends), ("items", items), ("actions", actions)]}


@pytest.fixture(scope="module")
def circles(tmp_path_factory):
    return Tables(tmp_path_factory.mktemp("circles"), **two_circles()).load(LEARN)


def whole_table(town, table):
    run("export", town.db, town.folder / "export", "--overwrite")
    return sorted((town.folder / "export" / f"{table}.csv").read_text().splitlines())


@pytest.mark.parametrize("theme", WORDS)
def test_a_text_or_an_item_picks_the_circle_that_it_sways(circles, theme):
    for flags in (["--about", " ".join(WORDS[theme]).upper() + " tonight"],
                  ["--item", "i0" if theme == "a" else "i1"]):
        for circle in WORDS:
            members = circles.members(*flags, "--min-influence", 0.15, user=f"{circle}0")
            assert len(members) == (4 if circle == theme else 0)


@pytest.mark.parametrize("flags, cause", [
    (["--about", "the zymurgy"], "no word"),
    (["--item", "nothing"], "unknown item"),
    (["--about", "jig", "--topics", "visits"], "only one of"),
    (["--about", "jig", "--item", "i0"], "only one of")])
def test_a_description_that_says_nothing_is_refused(circles, flags, cause):
    done = subprocess.run(words("query", circles.db, "--user", "a0", *flags),
                          capture_output=True, text=True)
    assert done.returncode in (1, 2) and cause in done.stderr


def test_topics_have_shares_words_and_quantiles(circles):
    [reply] = objects("topics", circles.db, "--about", "kayak")
    assert sum(topic["share"] for topic in reply["topics"]) == pytest.approx(1)
    assert reply["pooled"]["name"] == "visits"
    for topic in reply["topics"]:
        assert topic["words"][0] in WORDS["a"] + WORDS["b"]
        values = [float(value) for value, in circles.exported("friends", topic["name"])]
        assert (topic["quantiles"]["0"], topic["quantiles"]["100"]) == (min(values), max(values))
    assert "kayak" in max(reply["mixture"], key=reply["mixture"].get)
    scores = reply["learning"]["held_out"]
    assert scores["auc"] > scores["constant_auc"]
    assert scores["log_loss"] < scores["constant_log_loss"]


def test_a_limit_is_shown_with_its_rank_and_an_empty_answer_with_the_range(circles):
    values = sorted(float(value) for value, in circles.exported("friends", "visits"))
    text = run("query", circles.db, "--user", "a0", "--min-influence", values[18]).stdout
    assert int(re.search(r"stronger than (\d+)% of friendships", text)[1]) in range(65, 86)
    [answer] = objects("query", circles.db, "--user", "a0", "--min-influence", 0.99)
    assert f"{values[-1]:.2g} at most" in answer["reason"]


def test_an_export_has_the_mixtures_and_loads_as_it_was(circles, tmp_path):
    before = {name: whole_table(circles, name)
              for name in ("friends", "actions", "items", "mixtures")}
    with open(circles.folder / "export" / "mixtures.csv") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 400 and "visits" not in rows[0]
    for row in rows:
        assert sum(float(row[name]) for name in row if name != "item") == pytest.approx(1, abs=1e-4)
    again = Tables(tmp_path)
    run("load", again.db, "--folder", circles.folder / "export")
    assert {name: whole_table(again, name) for name in before} == before


def test_every_door_and_order_learns_the_same(circles, tmp_path):
    tables = two_circles()
    header, *rows = tables["actions"].splitlines(keepends=True)
    random.Random(2).shuffle(rows)
    items = tables["items"].splitlines(keepends=True)
    town = Tables(tmp_path, friends=tables["friends"], items="".join(items[:100]),
                  actions=header + "".join(rows[:200])).load(LEARN, "--threads", 1)
    town.apply([{"op": "add_action", "user": user, "item": item, "time": int(time)}
                for user, item, time in csv.reader(rows[200:400])],
               [{"op": "set_item", "item": item, "text": text}
                for item, text in csv.reader(items[100:200])],
               [{"op": "add_action", "user": user, "item": "gone"}
                for user in ("a0", "a1", "ghost")],
               [{"op": "remove_user", "user": "ghost"}, {"op": "remove_actions", "item": "gone"}])
    run("load", town.db, "--append", "--actions", town.write("more", header + "".join(rows[400:])),
        "--items", town.write("others", items[0] + "".join(items[200:])))
    run("check", town.db)
    assert whole_table(town, "actions") == whole_table(circles, "actions")
    run("compact", town.db)
    run("check", town.db)
    for table in ("friends", "actions", "items", "mixtures"):
        assert whole_table(town, table) == whole_table(circles, table)


LOG = ("user,item,time\nann,x,2024-03-01\nbo,x,2024-03-02\nann,x,2024-03-09\n"
       "ann,y,2024-03-05\nbo,y,2024-03-04\nann,z,2024-03-01\nann,w,\nbo,w,2024-03-01\n")


def test_the_evidence_names_trials_successes_and_items(tmp_path):
    town = Tables(tmp_path, actions=LOG, checkins="user,lat,lon,venue,time\n"
                  "ann,52.5,13.4,cafe,2024-01-01\nbo,52.5,13.4,cafe,2024-01-02\n").load(LEARN)
    [reply] = objects("topics", town.db, "--between", "ann", "bo")
    assert [(arc["from"], arc["trials"], arc["successes"], arc["items"])
            for arc in reply["arcs"]] == [
        ("ann", 4, 3, ["cafe", "w", "x"]), ("bo", 2, 2, ["w", "y"])]
    assert ("ann", "bo", str(reply["arcs"][0]["influence"]["visits"])) in town.exported(
        "friends", "from", "to", "visits")
    assert "followed on 3: cafe, w, x" in run("topics", town.db, "--between", "ann", "bo").stdout


@pytest.mark.parametrize("fields, left", [
    ({"user": "bo"}, 5), ({"item": "x"}, 5), ({"user": "ann", "item": "x"}, 6),
    ({"until": "2024-03-02"}, 5), ({"user": "ann", "from": "2024-03-05"}, 6), ({"user": "zed"}, 8)])
def test_removals_take_only_what_matches(tmp_path, fields, left):
    town = Tables(tmp_path, actions=LOG).load()
    town.apply({"op": "remove_actions"} | fields)
    assert len(town.exported("actions", "user")) == objects("info", town.db)[0]["actions"] == left
    run("check", town.db)


@pytest.mark.parametrize("change, cause", [
    ({"op": "remove_actions"}, "needs"),
    ({"op": "remove_actions", "until": "2024-03-02T00:00Z"}, "offset"),
    ({"op": "add_action", "user": "ann", "item": " "}, "item"),
    ({"op": "add_action", "user": "ann", "item": "x", "time": "soon"}, "soon"),
    ({"op": "set_item", "item": "x", "text": "a" * 1_100_000}, "text")])
def test_a_bad_change_is_refused(tmp_path, change, cause):
    [reply] = Tables(tmp_path, actions=LOG).load().apply(change, status=1)
    assert cause in reply["error"]


def test_given_topics_stay_and_a_new_friendship_has_the_rate_of_its_topic(tmp_path):
    town = Tables(tmp_path, friends="from,to,visits\nann,bo,0.123456789\nbo,ann,0.8\n", actions=LOG)
    town.load(LEARN)
    learnt = dict(town.exported("friends", "from", "visits-2"))
    rate = str(objects("topics", town.db)[0]["topics"][1]["without_evidence"])
    town.apply({"op": "set_arc", "from": "bo", "to": "ann", "influence": {"visits": 0.5}},
               {"op": "set_arc", "from": "ann", "to": "cy"})
    assert town.exported("friends", "from", "to", "visits", "visits-2") == [
        ("ann", "bo", "0.123456789", learnt["ann"]), ("ann", "cy", "0", rate),
        ("bo", "ann", "0.5", learnt["bo"]), ("cy", "ann", "0", rate)]
    town.apply({"op": "set_arc", "from": "cy", "to": "ann", "influence": {"visits-2": 0.9}})
    assert ("cy", "0.9") in town.exported("friends", "from", "visits-2")
    run("compact", town.db)
    assert ("cy", "0.9") not in town.exported("friends", "from", "visits-2")
    assert ("ann", "0.123456789") in town.exported("friends", "from", "visits")


def test_categories_become_topics_and_keywords(tmp_path):
    items = "item,category\nx,Food>Pizza\ny,Food;Bar\nz,Clinic\n"
    town = Tables(tmp_path, actions=LOG, items=items, checkins=visits("pub,Bar", "venue,category"))
    town.load(LEARN, "--exclude-categories", "clinic")
    assert objects("info", town.db)[0]["topics"] == ["visits", "Bar", "Food", "other"]
    assert town.exported("mixtures", "item", "Food", "Bar", "other") == [
        ("pub", "0", "1", "0"), ("w", "0", "0", "1"), ("x", "1", "0", "0"),
        ("y", "0.5", "0.5", "0"), ("z", "0", "0", "1")]
    assert ("z",) not in town.exported("actions", "item")
    assert [row for row in town.exported("keywords", "user", "keyword") if row[1]] == [
        ("ann", "bar"), ("ann", "food"), ("ann", "pizza"), ("bo", "bar"), ("bo", "food")]
    assert town.members("--item", "pub", "--min-influence", 1e-6) == EVERYONE


def test_actions_on_a_venue_of_an_excluded_category_go_by_every_door(tmp_path):
    town = Tables(tmp_path, actions=LOG,
                  venues="venue,lat,lon,category\nx,52.5,13.4,Clinic\ny,52.5,13.4,Bar\n")
    town.load(LEARN, "--exclude-categories", "clinic")
    assert "Clinic" not in objects("info", town.db)[0]["topics"]
    town.apply({"op": "add_action", "user": "ann", "item": "x"})
    assert set(town.exported("actions", "item")) == {("w",), ("y",), ("z",)}
    town.apply({"op": "set_venue", "venue": "y", "category": "Clinic"})
    assert set(town.exported("actions", "item")) == {("w",), ("z",)}


@pytest.mark.parametrize("time", [1_700_000_000, 1_700_000_000_000])
def test_unix_times_under_an_unknown_name_stop_the_load(tmp_path, time):
    town = Tables(tmp_path, actions=f"user,item,played\nann,x,{time}\nbo,x,{time + 5000}\n")
    assert "actions.time=3" in town.refusal(LEARN)
    town.load(LEARN, "--column", "actions.time=")


@pytest.mark.parametrize("items", [
    "item,text,category\nx,Hot,A;B\n", "movieId,title,genres\nx,Hot,A|B\n",
    'id,categories,description\nx,"A, B",Hot\n', "item,category,text\nx,\"['A', 'B']\",Hot\n"])
def test_an_item_keeps_its_text_and_all_its_categories(tmp_path, items):
    town = Tables(tmp_path, actions=LOG, items=items).load()
    assert town.exported("items", "item", "text", "category") == [("x", "Hot", "A;B")]


def test_an_item_has_one_description(tmp_path):
    town = Tables(tmp_path, actions=LOG, items="item,category\nx,Pizza\nx,Pizza\nx,Bar\n")
    assert "Pizza;Bar" in town.refusal(LEARN)


def test_a_thin_log_loads_and_says_so(tmp_path):
    town = Tables(tmp_path)
    [report] = objects("load", town.db, *town.files, LEARN)
    assert report["database"]["learning"]["trials"] == 0
    assert any("evidence" in warning for warning in report["warnings"])


def test_erasure_leaves_nothing_of_a_users_actions(tmp_path):
    town = Tables(tmp_path, actions=LOG + "cy,qzqzqzqzq,2024-03-01\n").load(LEARN)
    town.apply({"op": "remove_user", "user": "cy"})
    for table in ("actions", "mixtures"):
        assert ("qzqzqzqzq",) not in town.exported(table, "item")
    run("backup", town.db, tmp_path / "copy")
    run("compact", town.db)
    for database in (town.db, tmp_path / "copy"):
        info = objects("info", database)[0]
        assert (info["actions"], info["items"]) == (8, 4)
