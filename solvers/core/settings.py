"""The limits and switches of one solve."""

import math
import numbers
import os
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self

from shopwright.models.core.errors import InputError, shown

DEFAULT_TIME_LIMIT = 60.0
_MOST_DEFAULT_WORKERS = 8
_MOST_WORKERS = 256
# HiGHS and CP-SAT take 32-bit seeds.
_LARGEST_SEED = 2**31 - 1


@dataclass(frozen=True)
class Settings:
    time_limit: float = DEFAULT_TIME_LIMIT
    workers: int = 1
    seed: int = 0
    max_iterations: int | None = None
    warm_start: bool = True

    @classmethod
    def validated(
        cls,
        time_limit: Any,
        workers: object,
        seed: object,
        max_iterations: object = None,
        warm_start: object = True,
    ) -> Self:
        if workers is None:
            workers = min(cores(), _MOST_DEFAULT_WORKERS)
        if not isinstance(warm_start, bool):
            raise InputError(f"warm_start: expected True or False, got {shown(warm_start)}")
        return cls(
            seconds("time_limit", time_limit),
            whole("workers", workers, 1, _MOST_WORKERS),
            valid_seed(seed),
            None if max_iterations is None else whole("max_iterations", max_iterations, 0, 10**18),
            warm_start,
        )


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
