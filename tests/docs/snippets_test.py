"""Runs the fenced blocks of the docs, by the rules in docs/internals/testing.md#the-docs.

The environment names the command (KITH), the shared library (KITH_LIBRARY) and its folders of
headers (KITH_INCLUDES, with colons between them), the compilers (CC and CXX), and the Python
package (PYTHONPATH).
"""

import csv
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pages import PAGES, ROOT, Block, blocks_of, name_of, prose_of

KITH = Path(os.environ["KITH"]).resolve()
LIBRARY = Path(os.environ["KITH_LIBRARY"]).resolve()
COMPILERS = {"c": [os.environ["CC"], "-std=c99"], "cpp": [os.environ["CXX"], "-std=c++20"]}
INTERPRETERS = {"sh": ["bash", "-euo", "pipefail", "-c"], "python": [sys.executable, "-B", "-c"]}
BLOCKS = [block for page in PAGES for block in blocks_of(page) if not block.is_exempt]


def run(folder: Path, *command: object, what: object = "") -> str:
    path = f"{KITH.parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(list(map(str, command)), cwd=folder, env={**os.environ, "PATH": path},
                          stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8",
                          timeout=300)
    assert done.returncode == 0, f"{what or command} failed:\n{done.stderr}"
    return done.stdout


def write_openstreetmap(town: Path, file: Path) -> None:
    """Writes the town's roads as XML. A load goes by the contents, whatever the file's name."""
    def rows(name: str) -> list[dict[str, str]]:
        return list(csv.DictReader((town / name).read_text().splitlines()))

    nodes = [f'<node id="{row["id"]}" lat="{row["lat"]}" lon="{row["lon"]}"/>'
             for row in rows("nodes.csv")]
    ways = [f'<way id="{number}"><nd ref="{row["from"]}"/><nd ref="{row["to"]}"/>'
            '<tag k="highway" v="residential"/></way>'
            for number, row in enumerate(rows("roads.csv"), 1)]
    file.write_text("\n".join(['<osm version="0.6">', *nodes, *ways, "</osm>"]))


@pytest.fixture(scope="session")
def readers_files(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """What the pages assume: the tutorial's town, the demo's, and files of the reader's own."""
    folder = tmp_path_factory.mktemp("files")
    run(folder, KITH, "generate", "town", "town", "--times")
    run(folder, KITH, "load", "town.db", "--folder", "town")

    (folder / "build/demo").mkdir(parents=True)
    (folder / "build/kith").symlink_to(KITH)
    run(folder, KITH, "generate", "town", "build/demo/town")
    run(folder, KITH, "load", "build/demo/town.db", "--folder", "build/demo/town")

    for table in (folder / "town").glob("*.csv"):
        shutil.copy(table, folder)
    write_openstreetmap(folder / "town", folder / "city.osm.pbf")
    return folder


def joined_source(blocks: list[Block]) -> str:
    """One program for all the blocks, which runs the one that its argument names."""
    include = re.compile(r"^#include .*", re.MULTILINE)
    lines = ["#include <string.h>"]
    lines += [line for block in blocks for line in include.findall(block.code)]
    for number, block in enumerate(blocks):
        lines += [f"static void block_{number}(void) {{", f'#line {block.line} "{block.page}"',
                  include.sub("", block.code), "}"]
    lines.append("int main(int argc, char** argv) {")
    for number, block in enumerate(blocks):
        lines.append(f'if (!strcmp(argv[1], "{block}")) return block_{number}(), 0;')
    return "\n".join([*lines, "return 1;", "}\n"])


@pytest.fixture(scope="session")
def programs(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A folder with a program for each compiled language, named after the language."""
    folder = tmp_path_factory.mktemp("programs")
    includes = [f"-I{path}" for path in os.environ["KITH_INCLUDES"].split(":")]
    for language, compiler in COMPILERS.items():
        source = folder / f"blocks.{language}"
        source.write_text(joined_source([block for block in BLOCKS if block.language == language]))
        run(folder, *compiler, *includes, source, LIBRARY, f"-Wl,-rpath,{LIBRARY.parent}",
            "-o", language, what=f"Compiling the blocks in {language}")
    return folder


def check_output(shown: Block, output: str) -> None:
    unread = iter(output.splitlines())
    for line in shown.code.splitlines():
        assert line.strip() in ("", "...") or line in unread, f"{shown}: no {line!r} in\n{output}"


@pytest.mark.parametrize("page", sorted({block.page for block in BLOCKS}), ids=name_of)
def test_the_page_does_what_it_shows(page: Path, readers_files: Path, programs: Path,
                                     tmp_path: Path) -> None:
    if page.name != "tutorial.md":  # which starts in an empty folder
        shutil.copytree(readers_files, tmp_path, symlinks=True, dirs_exist_ok=True)
    output = ""
    for block in (block for block in BLOCKS if block.page == page):
        if block.language in INTERPRETERS:
            output = run(tmp_path, *INTERPRETERS[block.language], block.code, what=block)
        elif block.language in COMPILERS:
            output = run(tmp_path, programs / block.language, block, what=block)
        elif block.language == "text":
            check_output(block, output)
        else:
            pytest.fail(f"{block} cannot be run. Put <!-- not run: the reason --> above it.")


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_no_fence_is_overlooked(page: Path) -> None:
    assert not re.search(r"```|~~~", prose_of(page))


def test_every_example_is_run_by_some_test() -> None:
    runners = "".join((ROOT / name).read_text()
                      for name in ["tests/packaging/run.sh", "tests/CMakeLists.txt"])
    examples = [file.stem for file in (ROOT / "examples").iterdir()
                if file.suffix in (".c", ".cpp", ".py")]
    assert examples
    assert [name for name in examples if not re.search(rf"[/:]{name}\b", runners)] == []
