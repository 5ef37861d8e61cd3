"""Whatever the docs point to exists, and so does every page that the sources point to."""

import re
from pathlib import Path

import pytest
from pages import PAGES, ROOT, name_of, prose_of

SOURCE_FOLDERS = [".ci", "bench", "cmake", "engine", "examples", "query", "storage", "tests",
                  "tools"]


def anchors_of(page: Path) -> set[str]:
    """The anchors that GitHub gives to the page's headings."""
    headings = re.findall(r"^#+ (.+)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links_of(page: Path) -> list[str]:
    return [link for link in re.findall(r"\]\(([^)]+)\)", prose_of(page)) if "://" not in link]


def target_of(link: str, page: Path) -> Path:
    path = link.partition("#")[0]
    return (page.parent / path).resolve() if path else page


def exists(link: str, page: Path) -> bool:
    target, anchor = target_of(link, page), link.partition("#")[2]
    return target.exists() and (not anchor or anchor in anchors_of(target))


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_and_anchors_exist(page: Path) -> None:
    assert [link for link in links_of(page) if not exists(link, page)] == []


# The changelog is left out, since it may name a file that is gone.
@pytest.mark.parametrize("page", [page for page in PAGES if page.stem != "CHANGELOG"], ids=name_of)
def test_paths_in_the_repository_exist(page: Path) -> None:
    folders = "|".join(map(re.escape, SOURCE_FOLDERS))
    paths = re.findall(rf"(?<![\w/.])(?:{folders})/[\w/.-]*[\w/]", page.read_text("utf-8"))
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_readme_links_to_every_page() -> None:
    readme = ROOT / "README.md"
    assert set(PAGES) - {target_of(link, readme) for link in links_of(readme)} == {readme}


def test_the_sources_name_only_pages_that_exist() -> None:
    files = [file for folder in SOURCE_FOLDERS for file in (ROOT / folder).rglob("*")
             if file.is_file() and file.suffix != ".pyc"]
    named = [(name_of(file), link) for file in files
             for link in re.findall(r"\bdocs/[\w/-]+\.md(?:#[\w-]+)?", file.read_text("latin-1"))]
    assert named
    assert [(file, link) for file, link in named if not exists(link, ROOT / "README.md")] == []
