"""A solve's settings in one solver's own words, and whether the user's options leave it a proof.

Only options that are known to be harmless leave one. A gap is harmless, since a proof rests on the
bound that a solver states, and never on its word "optimal".
"""

import math
import numbers
import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from shopwright.models.core.errors import InputError, shown
from shopwright.solvers.core.settings import Settings

GAP = "gap"
"""The name under which every solver takes a relative gap."""

STOPPED_AT_GAP = "the solver stopped within the gap that it was given"

_LARGEST_COUNT = 2**31 - 1


class Dialect(NamedTuple):
    """What one solver calls its options. `None` stands for one that it does not have."""

    title: str
    harmless: str
    """Patterns, between spaces, for the options other than those below that keep a proof."""
    relative_gap: str | None = None
    absolute_gap: str | None = None
    time_limit: str | None = None
    threads: str | None = None
    seed: str | None = None
    nodes: str | None = None
    cutoffs: tuple[str, ...] = ()
    """The options that are values of the objective."""
    spelled: Callable[[str], str] = str
    """The usual spelling of a name."""

    def is_harmless(self, name: str) -> bool:
        gaps = self.relative_gap, self.absolute_gap
        if name in (*gaps, self.time_limit, self.threads, self.seed, self.nodes):
            return True
        return any(re.fullmatch(pattern, name, re.IGNORECASE) for pattern in self.harmless.split())


class Options(NamedTuple):
    """What a solver is given."""

    values: dict[str, Any]
    doubt: str | None
    """Why the solver's bound and verdict do not count, if they do not."""
    has_gap: bool
    """Whether the user has allowed it to stop short of the optimum."""


def own_names(dialect: Dialect, given: Mapping[str, object]) -> dict[str, Any]:
    """The user's options as the solver spells them."""
    found: dict[str, Any] = {}
    for name, value in given.items():
        own = dialect.relative_gap if name == GAP else dialect.spelled(name)
        if own is None:
            raise InputError(f"the gap of {dialect.title} has to be given by its own name for it")
        if own in found:
            raise InputError(f"{name} sets {own} a second time")
        if own in (dialect.relative_gap, dialect.absolute_gap, dialect.time_limit):
            value = _amount(name, value, 1 if name == GAP else math.inf)
        found[own] = value
    return found


def translated(
    dialect: Dialect,
    settings: Settings,
    given: Mapping[str, object],
    own: Mapping[str | None, object],
    unit: float = 1,
) -> Options:
    """The options `given` by the user, over the project's `own`, over those that follow from the
    `settings`. The solver counts the objective in steps of `unit`."""
    nodes = settings.max_iterations
    usual = {
        # Most solvers have a default of 0.01%, which is no proof.
        dialect.relative_gap: 0.0,
        dialect.threads: settings.workers,
        dialect.seed: settings.seed,
        dialect.nodes: None if nodes is None else min(nodes, _LARGEST_COUNT),
        **own,
    }
    values: dict[str, Any] = {n: v for n, v in usual.items() if n is not None and v is not None}
    users = own_names(dialect, given)
    risky = [
        n for n, v in users.items() if not dialect.is_harmless(n) and (n, v) not in own.items()
    ]
    for name, value in users.items():
        if name == dialect.time_limit:
            value = min(value, values.get(name, math.inf))
        elif name == dialect.absolute_gap:
            value /= abs(unit)
        elif name in dialect.cutoffs:
            value = float(value) / unit
        values[name] = value
    doubt = (
        f"{dialect.title} proves nothing with the option {', '.join(map(repr, risky))}, "
        "which is not known to keep its bounds valid"
    )
    has_gap = any(users.get(name or "") for name in (dialect.relative_gap, dialect.absolute_gap))
    return Options(values, doubt if risky else None, has_gap)


def typed(name: str, value: Any, default: object) -> Any:
    """The value as the type of the option's default. A solver itself would take 2.5 for 2."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool) and value == value
    if isinstance(default, bool):
        fits, expected = isinstance(value, numbers.Integral) and value in (0, 1), "true or false"
    elif isinstance(default, int):
        fits, expected = is_number and abs(value) < 2**63 and value % 1 == 0, "a whole number"
    elif isinstance(default, float):
        fits, expected = is_number, "a number"
    else:
        fits, expected = isinstance(value, str), "text"
    if not fits:
        raise InputError(f"{name}: expected {expected}, got {shown(value)}")
    return type(default)(value)  # type: ignore[call-arg]


def _amount(name: str, value: Any, most: float) -> float:
    try:
        if not isinstance(value, bool) and 0 <= (amount := float(value)) <= most:
            return amount
    except (TypeError, ValueError, OverflowError):
        pass
    expected = "a share from 0 to 1, such as 0.01 for 1%" if most == 1 else "a number, 0 or more"
    raise InputError(f"{name}: expected {expected}, got {shown(value)}")
