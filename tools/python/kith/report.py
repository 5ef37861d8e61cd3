"""A result that is both data and text."""
import html
import json
from typing import Any, Literal

FormatName = Literal["text", "json", "geojson", "html", "csv", "graphml"]


class Report(dict[str, Any]):
    """The command's JSON as a dict. It prints as the command's text."""

    def __init__(self, data: str, text: str) -> None:
        super().__init__(json.loads(data))
        self._text = text.rstrip("\n")

    def __repr__(self) -> str:
        return self._text


def sandboxed(page: str) -> str:
    """A page for a notebook to show, whose script cannot reach the notebook."""
    return (f'<iframe sandbox="allow-scripts" srcdoc="{html.escape(page)}" '
            'title="Kith community" style="width: 100%; height: 760px; border: 0"></iframe>')
