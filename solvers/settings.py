"""The limits and switches of one solve."""

import numbers
import os
from dataclasses import dataclass
from typing import Any, Self

from shopwright.models.errors import InputError, shown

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
        is_number = isinstance(time_limit, numbers.Real) and not isinstance(time_limit, bool)
        if not is_number or not time_limit >= 0:
            raise InputError(f"time_limit: expected seconds, 0 or more, got {shown(time_limit)}")
        if workers is None:
            workers = min(_cores(), _MOST_DEFAULT_WORKERS)
        if not isinstance(warm_start, bool):
            raise InputError(f"warm_start: expected True or False, got {shown(warm_start)}")
        return cls(
            float(time_limit),
            whole("workers", workers, 1, _MOST_WORKERS),
            valid_seed(seed),
            None if max_iterations is None else whole("max_iterations", max_iterations, 0, 10**18),
            warm_start,
        )


def valid_seed(seed: object) -> int:
    return whole("seed", seed, 0, _LARGEST_SEED)


def whole(name: str, value: object, least: int, most: int) -> int:
    is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not is_whole or not least <= (number := int(str(value))) <= most:
        raise InputError(
            f"{name}: expected a whole number from {least} to {most}, got {shown(value)}"
        )
    return number


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
