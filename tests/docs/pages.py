"""The project's Markdown pages, split into fenced blocks and prose."""

import re
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCED = re.compile(r"^(?P<mark> *<!-- not run: .+ -->\n)?(?P<indent> *)```(?P<language>.*)\n"
                    r"(?P<code>(?:.*\n)*?)(?P=indent)```$", re.MULTILINE)


@dataclass(frozen=True)
class Block:
    page: Path
    line: int  # of the code's first line
    language: str
    code: str
    is_exempt: bool

    def __str__(self) -> str:
        return f"{name_of(self.page)}:{self.line}"


def name_of(page: Path) -> str:
    return str(page.relative_to(ROOT))


def blocks_of(page: Path) -> list[Block]:
    text = page.read_text("utf-8")
    return [Block(page, text.count("\n", 0, found.start("code")) + 1, found["language"],
                  re.sub(f"(?m)^{found['indent']}", "", found["code"]), bool(found["mark"]))
            for found in FENCED.finditer(text)]


def prose_of(page: Path) -> str:
    return FENCED.sub("", page.read_text("utf-8"))
