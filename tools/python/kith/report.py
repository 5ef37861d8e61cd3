"""A result that is both data and text."""
import html
import json
from typing import Any, Literal, TypeVar

from kith import _native
from kith._arguments import native
from kith.errors import _warn

FormatName = Literal["text", "json", "geojson", "html", "csv", "graphml"]
Result = TypeVar("Result", _native.Answer, _native.Groups)


class Report(dict[str, Any]):
    """The command's JSON as a dict. It prints as the command's text."""

    def __init__(self, data: str, text: str) -> None:
        super().__init__(json.loads(data))
        self._text = text.rstrip("\n")

    def __repr__(self) -> str:
        return self._text


def restyled(result: Result, name: str, **shown: Any) -> Result:
    """An answer or groups in this format, and with what `shown` adds to their own options."""
    asked = {option: value for option, value in shown.items() if value is not False}
    styled = result.restyled(native(asked | {"format": name}))
    _warn(text for text in styled.warnings if text not in result.warnings)
    return styled


def sandboxed(page: str) -> str:
    """A page for a notebook to show, whose script cannot reach the notebook."""
    return (f'<iframe sandbox="allow-scripts" srcdoc="{html.escape(page)}" '
            'title="Kith community" style="width: 100%; height: 760px; border: 0"></iframe>')
