"""Layouts that look alike: when one may be assumed, and notes on the reading that was not taken."""

import logging
import re
from collections.abc import Mapping, Sequence
from typing import Any

from shopwright.files import size_line
from shopwright.files.text_lines import TextLine

OPEN_SHOP_HINT = "If it is an open shop, use --layout open_shop"
HYBRID_HINT = "If its first row holds the number of machines at each stage, use --layout hybrid"

_MOST_USUAL_UNITS = 10

_log = logging.getLogger("shopwright")


def is_plainly_hybrid(lines: Sequence[TextLine], problem: Mapping[str, Any]) -> bool:
    """A flow shop that has one job more than it states would parse as a hybrid one too."""
    most = max(len(problem["jobs"]), _MOST_USUAL_UNITS)
    is_published_form = size_line.is_split(lines) and not size_line.is_rectangle(lines)
    return is_published_form and all(machine["count"] <= most for machine in problem["machines"])


def note_look_alike(
    layout: str, lines: Sequence[TextLine], problem: Mapping[str, Any], source: str
) -> None:
    """Open shops are published in the very layouts of flow shops and of Taillard's job shops."""
    if layout == "job_rows" and size_line.is_split(lines) and _begins_with_counts(problem):
        _log.warning(
            "The file is read as a flow shop, but its first row of times looks like the number of "
            "machines at each stage. If it is a hybrid flow shop, its last job is missing."
        )
    if layout in ("job_rows", "taillard"):
        captions = " ".join(word for line in lines if line.is_caption for word in line.words)
        # Taillard's job shops have the caption "Times" instead.
        has_caption = layout == "taillard" and "processing times :" in captions
        is_likely = has_caption or re.search(r"open[\W_]?shop|\bossp?\b", source + captions, re.I)
        _log.log(
            logging.WARNING if is_likely else logging.INFO,
            f"The file is read as a {problem['kind'].replace('_', ' ')}. {OPEN_SHOP_HINT}.",
        )


def _begins_with_counts(flow_shop: Mapping[str, Any]) -> bool:
    first, *others = (job["times"] for job in flow_shop["jobs"])
    are_counts = all(time in range(1, _MOST_USUAL_UNITS + 1) for time in first)
    return are_counts and len(others) > 2 and all(max(row) > _MOST_USUAL_UNITS for row in others)
