"""The limits and switches of one solve."""

import math
import numbers
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Self

from shopwright.models.core.errors import InputError, shown
from shopwright.solvers.core.solver_log import Log, log_to

DEFAULT_TIME_LIMIT = 60.0
_MOST_DEFAULT_WORKERS = 8
_MOST_WORKERS = 256
# HiGHS and CP-SAT take 32-bit seeds.
_LARGEST_SEED = 2**31 - 1

METHOD_SETTINGS = ("formulation", "solver", "solver_options", "log", "parameters")
"""Those that only some methods take."""


@dataclass(frozen=True)
class Settings:
    time_limit: float = DEFAULT_TIME_LIMIT
    workers: int = 1
    seed: int = 0
    max_iterations: int | None = None
    warm_start: bool = True
    formulation: str | None = None
    solver: object = None
    """A name or a Pyomo solver object."""
    solver_options: Mapping[str, object] = field(default_factory=dict)
    log: Log | None = None
    parameters: Mapping[str, object] = field(default_factory=dict)

    @property
    def for_method(self) -> list[str]:
        """The names of the `METHOD_SETTINGS` that have been given."""
        return [name for name in METHOD_SETTINGS if getattr(self, name) not in (None, {})]

    @classmethod
    def validated(
        cls,
        time_limit: Any,
        workers: object,
        seed: object,
        max_iterations: object = None,
        warm_start: object = True,
        *,
        formulation: object = None,
        solver: object = None,
        solver_options: object = None,
        log: object = None,
        parameters: object = None,
    ) -> Self:
        if workers is None:
            workers = min(cores(), _MOST_DEFAULT_WORKERS)
        if not isinstance(warm_start, bool):
            raise InputError(f"warm_start: expected True or False, got {shown(warm_start)}")
        if not isinstance(formulation, str | None):
            raise InputError(f"formulation: expected a name, got {shown(formulation)}")
        return cls(
            seconds("time_limit", time_limit),
            whole("workers", workers, 1, _MOST_WORKERS),
            valid_seed(seed),
            None if max_iterations is None else whole("max_iterations", max_iterations, 0, 10**18),
            warm_start,
            formulation=formulation,
            solver=solver,
            solver_options=_by_name("solver_options", solver_options),
            parameters=_by_name("parameters", parameters),
            log=log_to(log),
        )


def _by_name(name: str, values: object) -> dict[str, object]:
    if values is None:
        return {}
    if not isinstance(values, Mapping) or not all(isinstance(key, str) for key in values):
        raise InputError(f"{name}: expected a dict of names and values, got {shown(values)}")
    return dict(values)


def seconds(name: str, value: Any) -> float:
    is_number = isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)
    if not is_number or value != value or value < 0:
        raise InputError(f"{name}: expected seconds, 0 or more, got {shown(value)}")
    return float(value) if value < 10**15 else math.inf


def valid_seed(seed: object) -> int:
    return whole("seed", seed, 0, _LARGEST_SEED)


def whole(name: str, value: Any, least: int, most: int) -> int:
    is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not is_whole or not least <= (number := int(value)) <= most:
        raise InputError(
            f"{name}: expected a whole number from {least} to {most}, got {shown(value)}"
        )
    return number


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
