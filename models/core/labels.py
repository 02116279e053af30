"""Labels: a user's own notes on a problem or a part of it, which no solver reads."""

import math
import numbers
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated

from immutabledict import immutabledict
from pydantic import Field, PlainValidator, WithJsonSchema

from shopwright.models.core.declaration import Holds
from shopwright.models.core.errors import shown
from shopwright.models.core.limits import LONGEST_NAME, MOST_LABELS, at_most
from shopwright.models.core.record import Table

Label = str | bool | int | float | None


def _as_label(value: object) -> Label:
    if isinstance(value, str) and len(value) > LONGEST_NAME:
        raise ValueError(f"expected at most {LONGEST_NAME:,} characters, got {shown(value)}")
    if isinstance(value, str) and re.search("[\ud800-\udfff]", value):
        # No file can hold half of a surrogate pair.
        raise ValueError(f"expected valid Unicode text, got {value[:40]!a}")
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, numbers.Integral) and abs(int(value)) < 10**30:
        return int(value)
    if isinstance(value, float | Decimal) and Decimal(value).is_finite() and math.isfinite(value):
        return float(value)
    raise ValueError(f"expected text, a number, true or false, got {shown(value)}")


_PLAIN = WithJsonSchema({"type": ["string", "number", "boolean", "null"]})
Labels = Annotated[
    Table[Annotated[Label, PlainValidator(_as_label), _PLAIN, Holds("label")]],
    Field(max_length=MOST_LABELS),
    at_most(MOST_LABELS),
]


def row_labels(*owners: Mapping[str, Label] | None) -> Mapping[str, Label] | None:
    """The labels of a job and then of its operation, whose own value counts where both have one."""
    return immutabledict(pair for own in owners for pair in (own or {}).items()) or None
