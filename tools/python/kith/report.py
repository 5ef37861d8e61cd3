"""A result that is both data and text."""
import json
from typing import Any


class Report(dict[str, Any]):
    """The command's JSON as a dict. It prints as the command's text."""

    def __init__(self, data: str, text: str) -> None:
        super().__init__(json.loads(data))
        self._text = text.rstrip("\n")

    def __repr__(self) -> str:
        return self._text
