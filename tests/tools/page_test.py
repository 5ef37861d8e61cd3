"""The page of --format html, in headless Chromium."""

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pytest
from chromium import find, pixels, texts
from command import HOSTILE, objects, run, write_network
from selenium import webdriver

CANVASES = ("map", "influence", "distance")
OpenPage = Callable[..., Any]


@pytest.fixture
def open_page(browser: Any, tmp_path: Path) -> Iterator[OpenPage]:
    """Opens a query's page. Afterwards the console must be empty, and nothing fetched."""
    def open_answer(database: Path, *flags: object, command: str = "query") -> Any:
        page = tmp_path / "page.html"
        page.write_text(run(command, database, *flags, "--format", "html").stdout, "utf-8")
        browser.get(page.as_uri())
        return browser

    yield open_answer
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []


def test_picking_a_member_lights_every_view(open_page: OpenPage, town: Path) -> None:
    [answer] = objects("query", town / "db", "--user", "ann", "--max-size", 12, "--details")
    members, ties = answer["members"], answer["details"]["ties"]
    page = open_page(town / "db", "--user", "ann", "--max-size", 12, "--reveal", "places")
    assert texts(page, "#members button") == members
    assert len(find(page, "#ties line")) == len(ties)
    before = [pixels(page, canvas) for canvas in CANVASES]

    find(page, "#members button")[2].click()
    assert texts(page, "#members .picked button") == [members[2]]
    assert find(page, "#ties circle.picked") == [find(page, "#ties circle")[2]]
    assert len(find(page, "#ties line.picked")) == sum(members[2] in tie for tie in ties)
    assert all(pixels(page, canvas) != old for canvas, old in zip(CANVASES, before))

    find(page, "#ties circle")[2].click()
    assert find(page, ".picked") == []
    assert [pixels(page, canvas) for canvas in CANVASES] == before
    find(page, "#distance")[0].click()
    assert len(find(page, "#members .picked")) == 1


def test_the_map_pans_and_zooms(open_page: OpenPage, town: Path) -> None:
    page = open_page(town / "db", "--user", "ann")
    assert page.execute_script("return page.map.roads.length") > 400
    first, scale = pixels(page, "map"), texts(page, "#scale")
    webdriver.ActionChains(page).drag_and_drop_by_offset(find(page, "#map")[0], 60, 30).perform()
    assert pixels(page, "map") != first and find(page, ".picked") == []
    for _ in range(2):
        find(page, "#zoom-in")[0].click()
    assert pixels(page, "map") != first and texts(page, "#scale") != scale
    find(page, "#zoom-reset")[0].click()
    assert pixels(page, "map") == first


def test_hostile_text_stays_text(open_page: OpenPage, hostile: Path) -> None:
    page = open_page(hostile, "--user", HOSTILE[0], "--keywords", HOSTILE[0], "--metadata")
    for button in find(page, "#members td:nth-child(2)"):
        button.click()
    assert sorted(texts(page, "#members button")) == sorted(HOSTILE)
    assert texts(page, "#title") == [f"A community of 8 members around {HOSTILE[0]}"]
    assert len(find(page, "script")) == 2 and find(page, "img") == []
    assert page.execute_script("return window.broken") is None


def test_a_hundred_members_in_the_plane(open_page: OpenPage, tmp_path: Path) -> None:
    database = write_network(tmp_path, [f"user{i}" for i in range(100)], "choir")
    page = open_page(database, "--user", "user0")
    find(page, "#members button")[99].click()
    assert len(find(page, "#ties circle")) == 100 and len(find(page, "#ties line.picked")) == 99
    assert "nearest are 100 apart, and the farthest 9900" in texts(page, "#distance-card p")[0]
    assert len(find(page, "#distance-card .bar div")) == 8 and find(page, "#distance") == []


def test_a_crowd_shows_its_circles(open_page: OpenPage, wheel: Path) -> None:
    page = open_page(wheel, "--user", "u1")
    assert texts(page, "#lead")[0].startswith("41 people around u1 make one group, which u0 holds")
    assert "fall into 20 circles, the largest of 2" in texts(page, "#ties-note")[0]


def test_a_page_opens_with_who_and_where(open_page: OpenPage, bar: Path) -> None:
    page = open_page(bar, "--user", "ann", "--days", "fri", "--max-distance", "1km", "--metadata",
                     "--meet", 1, "--reveal", "places")
    assert texts(page, "#lead")[0].startswith(
        "3 people make a close-knit group: ANN, BO and CY. Contact BO first. Meet at Joe's <b>,")
    assert texts(page, "#haunts td") == ["Joe's <b>", "3", "3"]
    assert not find(page, "#query")[0].is_displayed()


def test_one_page_opens_each_group(open_page: OpenPage, bar: Path) -> None:
    page = open_page(bar, "--near", "40.73,-73.99", "--within", "2km", command="groups")
    assert texts(page, "#groups button") == ["1", "2"]
    overview = pixels(page, "map")
    find(page, "#groups button")[1].click()
    assert texts(page, "#members button") == ["ed", "flo", "gus"]
    assert pixels(page, "map") != overview and not find(page, "#next")[0].is_enabled()
    find(page, "#previous")[0].click()
    assert len(find(page, "#ties circle")) == 4
    find(page, "#all-groups")[0].click()
    assert pixels(page, "map") == overview
    assert texts(open_page(bar, "-k", 9, command="groups"), "#lead")[0].startswith("No group")


def test_a_page_shows_what_changed(open_page: OpenPage, bar: Path, tmp_path: Path) -> None:
    earlier = tmp_path / "earlier.json"
    earlier.write_text(json.dumps({"groups": [{"key": "a", "members": ["ann", "bo", "cy", "zed"]},
                                              {"key": HOSTILE[1], "members": HOSTILE}]}))
    page = open_page(bar, "--since", earlier, command="groups")
    assert texts(page, "#groups tbody td:nth-child(2)") == ["changed: +di \u2212zed", "new"]
    assert texts(page, "#gone tbody td:first-child") == [HOSTILE[1]]
    find(page, "#groups button")[0].click()
    assert "Joined: di. Left: zed." in texts(page, "#notes")[0]


def test_long_keywords_leave_rows_low(open_page: OpenPage, tmp_path: Path) -> None:
    keyword = "arts and crafts " * 8 + "fair"
    page = open_page(write_network(tmp_path, list("abc"), keyword), "--user", "a",
                     "--keywords", keyword)
    assert [row.size["height"] < 40 for row in find(page, "#members tbody tr")] == [True] * 3


def test_an_empty_answer_says_why(open_page: OpenPage, street: Path) -> None:
    for user, has_map in (("ann", True), ("loner", False)):
        [answer] = objects("query", street, "--user", user, "-k", 9)
        page = open_page(street, "--user", user, "-k", 9, "--reveal", "places")
        assert answer["reason"] in texts(page, "#lead")[0]
        assert find(page, "#map")[0].is_displayed() == has_map
        assert not find(page, "#ties")[0].is_displayed()


def test_the_papers_set_is_not_called_a_community(open_page: OpenPage, bar: Path) -> None:
    page = open_page(bar, "--user", "ann", "--refinement", "paper")
    assert page.title.startswith("A set of ")
    assert "need not be close to each other" in texts(page, "#lead")[0]
