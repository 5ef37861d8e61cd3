"""The page of `kith serve`, in headless Chromium."""

import itertools
import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pytest
from chromium import find, pixels, texts
from command import HOSTILE, KITH, PATIENCE, lines, objects, run, write_network, write_table
from selenium.webdriver import ActionChains, Keys
from server import ENDLESS, Server, serving, until

# It runs before the page's own script, and notes all that the server sends and a canvas writes.
SPY = """
window.heard = [];
window.cancelled = 0;
const fetchUnheard = fetch;
window.fetch = (path, options) => fetchUnheard(path, options).then((response) => {
  if (path !== "page/commits") response.clone().text().then((text) => heard.push(text), () => {});
  return response;
}, (error) => {
  cancelled += error.name === "AbortError";
  throw error;
});
const context = CanvasRenderingContext2D.prototype, {fillText, scale} = context;
context.scale = function (x, y) {
  if (y > 0) this.canvas.written = [];
  scale.call(this, x, y);
};
context.fillText = function (text, x, y, ...rest) {
  const half = this.measureText(text).width / 2;
  this.canvas.written.push({left: x - half, right: x + half, top: y - 6, bottom: y + 6});
  fillText.call(this, text, x, y, ...rest);
};
"""


@dataclass
class Page:
    browser: Any
    server: Server

    def script(self, code: str, *arguments: object) -> Any:
        return self.browser.execute_script(code, *arguments)

    def texts(self, selector: str) -> list[str]:
        return texts(self.browser, selector)

    def settle(self) -> None:
        until(lambda: self.script("return !isAsking && figures !== null && newest !== null"))

    def element(self, selector: str, text: str = "") -> Any:
        """The first that matches and holds the text, as soon as there is one."""
        return until(lambda: self.script(
            "const found = [...document.querySelectorAll(arguments[0])]"
            "  .find((one) => one.textContent.includes(arguments[1]));"
            "found?.scrollIntoView({block: 'center'}); return found", selector, text))

    def click(self, selector: str, text: str = "") -> None:
        self.element(selector, text).click()
        self.settle()

    def type(self, selector: str, *keys: str) -> None:
        self.element(selector).send_keys(*keys)
        self.settle()

    def search(self, text: str, kind: str) -> None:
        self.type("#search", text)
        self.browser.execute_async_script("searching.then(arguments[0])")
        self.click("#matches li", kind)

    def members(self) -> list[str]:
        return self.texts("#members td:first-child button")

    def question(self) -> dict[str, Any]:
        return dict(self.script("return question"))

    def expect_the_apis_answer(self) -> None:
        assert self.members() == self.server.call("query", self.question())["members"]


OpenPage = Callable[..., Page]


@pytest.fixture(scope="module")
def spied(browser: Any) -> Any:
    browser.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": SPY})
    return browser


@pytest.fixture
def open_page(spied: Any) -> Iterator[OpenPage]:
    """Serves a database and opens its page. Afterwards the console must be empty."""
    with ExitStack() as servers:
        def open_served(database: Path, question: str = "", *flags: object,
                        width: int = 1400) -> Page:
            server = servers.enter_context(serving(database, *flags))
            spied.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
                "width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False})
            spied.get(f"{server.address}#token={server.token}&{question}")
            page = Page(spied, server)
            page.settle()
            return page

        yield open_served
        complaints = spied.get_log("browser")
        spied.get("about:blank")
    assert complaints == []


@pytest.fixture(scope="module")
def village(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A small generated town with times, whose topics were learnt from a log."""
    folder = tmp_path_factory.mktemp("village")
    run("generate", "town", folder, "--users", 300, "--actions", "--times")
    run("load", folder / "db", "--folder", folder, "--topics", "none", "--learn-influence",
        "--topic-count", 3)
    return folder / "db"


def test_it_opens_on_a_map_topics_and_groups(open_page: OpenPage, village: Path) -> None:
    page = open_page(village)
    groups = page.server.call("groups", {"max_size": 8, "max_groups": 6})["groups"]
    assert len(page.texts("#tiles-card .tile")) == len(groups) == 6
    assert page.texts("#start-card .tile b") == [
        topic["name"] for topic in page.server.call("topics", {})["topics"]]
    assert until(lambda: page.script("return roads?.reach"))
    with_roads = pixels(page.browser, "map")
    page.script("map.roads = new Path2D(); map.draw()")
    assert pixels(page.browser, "map") != with_roads
    fetched = page.script("return performance.getEntriesByType('resource').map((one) => one.name)")
    assert fetched and all(name.startswith(page.server.address) for name in fetched)
    page.click("#tiles-card .tile:nth-child(2)")
    assert sorted(page.members()) == groups[1]["members"]


def test_search_finds_each_kind(open_page: OpenPage, bar: Path, street: Path) -> None:
    page = open_page(bar)
    page.search("JOE", "Place")
    assert page.question()["near"] == "joe" and page.texts("#terms span") == ["Near Joe's <b>"]
    page.search("fl", "Person")
    assert page.members() == ["flo", "ed", "gus"]
    page.search("foo", "Topic")
    assert page.question()["topics"] == ["food"] and page.question()["min_influence"] > 0
    page = open_page(street)
    page.search("ches", "Interest")
    assert page.question()["keywords"] == ["chess"]
    page.click("#terms button")
    page.type("#about", "che", Keys.ENTER)
    until(lambda: page.question().get("keywords") == ["chess"])


def test_a_pin_lands_where_it_is_dropped(open_page: OpenPage, bar: Path) -> None:
    page = open_page(bar, "user=ann")
    page.click("#pin")
    canvas = page.element("#map")
    x, y = page.script("return map.projection()(answer.meet[0].at)")
    ActionChains(page.browser).move_to_element_with_offset(
        canvas, x - canvas.size["width"] / 2, y - canvas.size["height"] / 2).click().perform()
    page.settle()
    assert page.question()["near"] == pytest.approx([40.73, -73.99], abs=5e-4)
    page.type("#min_visits", Keys.RIGHT)
    assert len(page.members()) == 4
    page.click("#days button", "Fri")
    assert page.members() == []
    page.type("#hours", "Evening and")
    assert page.members() == ["ann", "bo", "cy"]


def test_a_text_says_what_the_group_is_about(open_page: OpenPage, village: Path) -> None:
    page = open_page(village, "user=ann")
    topic = page.server.call("topics", {})["topics"][1]
    page.type("#about", topic["words"][0], Keys.ENTER)
    assert page.question()["about"] == topic["words"][0] and page.question()["min_influence"] > 0
    assert page.element("#about-choices .inferred", topic["name"])
    page.expect_the_apis_answer()


def test_the_answer_follows_each_control(open_page: OpenPage, village: Path) -> None:
    page = open_page(village, "user=ann&max_size=null&k=4")
    for field, to_tightest, to_loosest in [
            ("k", Keys.END, Keys.HOME), ("max_hops", Keys.HOME, Keys.RIGHT),
            ("max_distance", Keys.HOME, Keys.END), ("min_influence", Keys.END, Keys.HOME),
            ("max_size", Keys.HOME, Keys.END)]:
        before = page.members()
        page.type(f"#{field}", to_tightest)
        page.expect_the_apis_answer()
        assert len(page.members()) < len(before)
        page.type(f"#{field}", to_loosest)
    distances = page.server.call("suggest", {"figures_only": True})["distance"]
    stops = page.script("return sliders.find(({row}) => row.field === 'max_distance').stops")
    assert stops[0] < distances["quantiles"]["10"] < distances["quantiles"]["90"] < stops[-2]
    assert len(find(page.browser, ".spread:has(+ #max_distance) div")) == len(stops)
    words = page.script("return document.body.innerText").lower()
    assert re.findall(r"truss|\bhops?\b|\bk =|--|_", words) == []


def test_an_overtaken_request_is_cancelled(open_page: OpenPage, tangle: Path) -> None:
    page = open_page(tangle, "user=ann&max_size=null&max_hops=1", *ENDLESS)
    page.script("location.hash = 'user=u0&max_size=null&max_hops=1'")
    until(lambda: page.server.lanes().keys() & {"medium", "long"})
    before = page.script("return cancelled")
    page.browser.back()
    page.settle()
    assert page.script("return cancelled") == before + 1
    page.server.await_lanes()
    assert page.members() == ["ann", "bo", "cy"]


def test_an_empty_answer_offers_what_mends_it(open_page: OpenPage, street: Path) -> None:
    page = open_page(street, "user=ann&k=4&max_distance=150")
    assert page.members() == [] and "Too few people around ann" in page.texts("#lead")[0]
    page.click(".mend", "At most 300 apart")
    assert len(page.members()) == 4 and page.question()["k"] == 4
    page.script("location.hash = 'k=9'")
    page.click(".mend", "Friends have 2 friends in common")
    assert len(page.texts("#tiles-card .tile")) == 1


def test_swapping_why_not_and_alternatives(open_page: OpenPage, wheel: Path) -> None:
    page = open_page(wheel, "user=u0&max_hops=1")
    first = page.members()
    page.click("#another")
    assert page.members() == page.server.call("query", page.question())["alternatives"][0][
        "members"] != first
    page.click("#earlier")
    assert page.members() == first
    page.click("#members td:first-child button", first[1])
    page.click("#picked button", "Swap")
    second = page.members()
    assert len(second) == 3 and first[1] not in second
    page.click("#members .swap")
    assert page.question()["without"] == [first[1], second[1]]

    page.type("#other", first[1], Keys.ENTER)
    page.element("#why li", f"{first[1]} was swapped out.")
    stranger = next(user for user in until(lambda: page.texts("#others button"))
                    if user not in first + second)
    page.click("#others button", stranger)
    page.element("#why", f"{stranger} does not fit this group, but fits another.")
    page.click("#why .mend")
    assert stranger in page.members()


def test_the_last_alternative_says_so(open_page: OpenPage, street: Path) -> None:
    page = open_page(street, "user=ann")
    page.click("#another")
    assert len(page.members()) == 4 and not page.element("#another").is_enabled()


def test_commits_show_who_joined_and_left(open_page: OpenPage, bar: Path, tmp_path: Path) -> None:
    database = Path(shutil.copytree(bar, tmp_path / "db"))
    page = open_page(database, "user=ann")
    run("apply", database, "-", stdin=lines([[
        {"op": "remove_user", "user": "di"},
        *({"op": "set_arc", "from": "zed", "to": user} for user in ("ann", "bo"))]]))
    page.element("#news", "zed joined. di left.")
    assert page.members() == ["ann", "bo", "cy", "zed"] and page.texts(".joined") == ["joined"]
    page.click("#home")
    run("apply", database, "-", stdin=lines([{"op": "remove_user", "user": "zed"}]))
    page.element("#news", "zed left.")
    assert page.texts(".tile .tag") == ["shrank"] and page.texts("#title")[0].startswith("6 people")


def test_a_new_load_is_followed(open_page: OpenPage, tmp_path: Path) -> None:
    page = open_page(write_network(tmp_path, ["ann", "bo", "cy"], "chess"), "user=ann")
    write_table(tmp_path / "friends.csv", "from,to,music",
                [(u, v, 0.5) for u, v in itertools.permutations(["ann", "bo", "zed"], 2)])
    run("load", tmp_path / "db", "--friends", tmp_path / "friends.csv", "--overwrite")
    page.element("#news", "zed joined. cy left.")
    assert page.texts("#about-choices button") == ["music"]


def test_the_address_holds_the_question(open_page: OpenPage, street: Path) -> None:
    page = open_page(street)
    page.search("007", "Person")
    page.type("#max_size", Keys.HOME, Keys.RIGHT)
    bookmark, members = page.browser.current_url, page.members()
    assert bookmark == f"{page.server.address}#max_size=3&user=007" and len(members) == 3
    for _ in range(2):
        page.browser.back()
    until(lambda: len(page.members()) == 4)
    assert page.element("#max_size").get_attribute("aria-valuetext") == "Up to 8 people"
    page.browser.get("about:blank")
    page.browser.get(bookmark)
    page.settle()
    assert page.members() == members

    page.script("location.hash = 'token=stale&' + location.hash.slice(1)")
    until(page.element("#gate").is_displayed)
    assert page.script("return localStorage.token") == page.server.token
    assert "401" in str(page.browser.get_log("browser"))
    page.script("localStorage.clear()")
    page.browser.refresh()
    until(page.element("#gate").is_displayed)
    page.element("#gate-token").send_keys(page.server.token, Keys.ENTER)
    until(lambda: page.members() == members)


def test_a_bad_address_says_what_is_wrong(open_page: OpenPage, street: Path) -> None:
    page = open_page(street, "user=nobody&days=7&reveal=places&format=csv")
    assert "days" in page.texts("#trouble")[0].lower() and "reveal" not in page.question()
    assert len(page.browser.get_log("browser")) == 1
    page.click("#trouble button")
    assert page.texts(".tile b")[0] == "4 people" and not page.element("#trouble").is_displayed()


def test_downloads_and_copies(open_page: OpenPage, bar: Path, tmp_path: Path) -> None:
    page = open_page(bar, "user=ann&days=%5B%22fri%22%5D&max_distance=900", "--reveal", "metadata")
    page.browser.execute_cdp_cmd("Page.setDownloadBehavior",
                                 {"behavior": "allow", "downloadPath": str(tmp_path)})
    page.click("#share")
    for button in find(page.browser, "#downloads button"):
        button.click()
    kinds = ["csv", "geojson", "graphml", "html", "json", "txt"]
    until(lambda: sorted(path.name for path in tmp_path.iterdir()) == [
        f"group.{kind}" for kind in kinds])
    saved = {kind: (tmp_path / f"group.{kind}").read_text() for kind in kinds}
    assert all("cy" in text and "ANN" not in text for text in saved.values())
    assert json.loads(saved["json"])["members"] == page.members() == ["ann", "bo", "cy"]

    build = Path(KITH).parent
    environment = os.environ | {"PATH": f"{build}:/usr/bin", "KITH_TOKEN": page.server.token,
                                "PYTHONPATH": str(build / "python")}
    programs = {"command": "bash", "curl": "bash"} | (
        {"python": sys.executable} if (build / "python").exists() else {})
    page.click("#include input")
    for name, program in programs.items():
        code = page.element(f"#recipe-{name}", "metadata").text
        printed = subprocess.run([program, "-c", code], env=environment, capture_output=True,
                                 text=True, check=True, timeout=PATIENCE).stdout
        assert "CY" in printed and "DI" not in printed
    page.click("#recipes button")
    assert page.script("return String(getSelection())").startswith("kith query ")


def overlaps(boxes: list[dict[str, float]]) -> list[object]:
    return [(a, b) for a, b in itertools.combinations(boxes, 2)
            if a["left"] < b["right"] and b["left"] < a["right"]
            and a["top"] < b["bottom"] and b["top"] < a["bottom"]]


@pytest.mark.parametrize("width", [360, 1400])
def test_nothing_sticks_out_or_is_covered(open_page: OpenPage, village: Path, width: int) -> None:
    page = open_page(village, "", "--reveal", "places,keywords,metadata", width=width)
    for question in ("k=4", "user=ann&max_size=20"):
        page.script("location.hash = arguments[0]", question)
        until(lambda: page.question()["k"] == (3 if "user" in question else 4))
        page.settle()
        assert page.script("return document.documentElement.scrollWidth") <= width
        for zoom in (1, 0.25):
            written = page.script("map.zoomBy(arguments[0]); map.draw(); return map.canvas.written",
                                  zoom)
            assert len(written) >= 3 and overlaps(written) == []
    labels = page.script("return [...document.querySelectorAll('#ties text')]"
                         ".map((label) => label.getBBox()).map(({x, y, width}) =>"
                         "  ({left: x, right: x + width, top: y, bottom: y + 12}))")
    assert len(labels) > 8 and overlaps(labels) == []
    assert page.element("#k").is_displayed() == (width > 760)
    if width <= 760:
        page.click("#panel-toggle")
    page.type("#max_size", Keys.HOME, Keys.RIGHT)
    assert len(page.members()) == 3


def test_the_keyboard_does_it_all(open_page: OpenPage, bar: Path) -> None:
    page = open_page(bar)

    def press(*keys: str) -> None:
        ActionChains(page.browser).send_keys(*keys).perform()
        page.settle()

    def tab_to(selector: str) -> None:
        for _ in range(60):
            ActionChains(page.browser).send_keys(Keys.TAB).perform()
            if page.script("return document.activeElement.matches(arguments[0])", selector):
                return
        pytest.fail(f"the tab key never reaches {selector}")

    press("/", "ann", Keys.ENTER)
    until(lambda: len(page.members()) == 4)
    tab_to("#pin")
    press(Keys.ENTER, Keys.LEFT, Keys.ENTER)
    assert page.question()["near"] and page.script("return document.activeElement.id") == "map"
    page.browser.back()
    until(lambda: "near" not in page.question())
    page.settle()
    tab_to(".swap")
    press(Keys.ENTER)
    assert page.members() == ["ann", "cy", "di"]
    assert page.script("return document.activeElement.ariaLabel") == "Swap cy out"
    assert page.script("return [...document.querySelectorAll('input, select, button')]"
                       ".filter((one) => !(one.ariaLabel || one.labels.length || one.textContent))"
                       ".map((one) => one.outerHTML)") == []


@pytest.mark.parametrize("flags", [(), ("--reveal", "places,keywords,metadata")])
def test_only_what_is_revealed_arrives(open_page: OpenPage, bar: Path, tmp_path: Path,
                                       flags: tuple[str, ...]) -> None:
    shutil.copytree(bar.parent, tmp_path, dirs_exist_ok=True, ignore=lambda *_: ["db"])
    # The commonest keywords are listed, as a search would find them. This one is too rare for that.
    write_table(tmp_path / "keywords.csv", "user,keyword", [
        ("ann", "knitting"), *itertools.product(["ed", "flo"], map(str, range(10)))])
    run("load", tmp_path / "db", "--folder", tmp_path)
    page = open_page(tmp_path / "db", "", *flags)
    page.click("#tiles-card .tile")
    page.search("ed", "Why not")
    page.element("#why li")
    page.type("#search", "home")
    page.element("#matches li", "Nothing")
    heard = "".join(page.script("return heard"))
    assert [secret in heard for secret in ("home-ann", "knitting", "ANN")] == [bool(flags)] * 3


def test_hostile_text_stays_text(open_page: OpenPage, hostile: Path) -> None:
    page = open_page(hostile, "", "--reveal", "keywords,metadata")
    page.click("#start-card .chip")
    page.search("<img", "Person")
    assert sorted(page.members()) == sorted(HOSTILE)
    page.click("#members .swap")
    page.click("#others button")
    page.element("#why li")
    page.browser.refresh()
    page.settle()
    [answer] = objects("query", hostile, "--user", HOSTILE[1], "--without", min(HOSTILE))
    assert page.members() == answer["members"]
    page.click("#share")
    page.element("#recipe-command", "onerror")
    assert len(find(page.browser, "script")) == 1 and find(page.browser, "img") == []
    assert page.script("return window.broken") is None
    # The policy is the second guard: it lets no script make markup of a text.
    assert page.script("try { document.body.innerHTML = '<b>' } catch { return true }")
    assert "TrustedHTML" in str(page.browser.get_log("browser"))
