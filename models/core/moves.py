"""What a new plan does differently from the one before it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from shopwright.models.core.times import Number


@dataclass(frozen=True)
class Move:
    """An operation with another start, machine, unit, mode or people than in the previous plan.

    `before` and `after` have those fields of its two rows. It starts `delay` later.
    """

    job: str
    operation: str
    delay: Number
    before: Mapping[str, Any]
    after: Mapping[str, Any]
