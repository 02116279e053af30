"""Text in a CSV file that a spreadsheet must not take for a formula."""

import re

_FORMULA = re.compile(r"'*[=+\-@]")


def as_cell(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def from_cell(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
