"""The most that any input may be. Each is far above what a plant brings."""

from collections.abc import Iterable, Mapping, Sized
from itertools import chain

from pydantic import BeforeValidator

MOST_BYTES = 128 * 2**20
MOST_UNPACKED_BYTES = 256 * 2**20
MOST_CELLS = 20_000_000
MOST_NESTING = 32
MOST_OPERATIONS = 1_000_000
LONGEST_NAME = 1000
MOST_UNITS = 10_000
MOST_MODES = 1000
MOST_MODES_IN_ALL = 2_000_000
MOST_SKILLS = 1000
MOST_LABELS = 100
LARGEST_AMOUNT = 10**9
MOST_RESOURCES = 10_000
_LONGEST_LISTS = {"resources": MOST_RESOURCES, "links": 1_000_000}


def require_size(data: Mapping[str, object]) -> None:
    """Count a problem's parts before anything is built from them."""
    for field, most in _LONGEST_LISTS.items():
        if isinstance(items := data.get(field), Sized) and len(items) > most:
            raise ValueError(f"{field}: expected at most {most:,}, got {len(items):,}")
    jobs = data.get("jobs")
    count = len(jobs) if isinstance(jobs, Sized) else 0
    if isinstance(jobs, list | tuple) and count <= MOST_OPERATIONS:
        parts = (job.get("operations") or job.get("times") for job in jobs if isinstance(job, dict))
        count = sum(len(part) for part in parts if isinstance(part, Sized))
    require_operations(count)
    if isinstance(jobs, list | tuple) and (modes := _count_modes(jobs)) > MOST_MODES_IN_ALL:
        raise ValueError(f"expected at most {MOST_MODES_IN_ALL:,} modes in all, got {modes:,}")


def _count_modes(jobs: Iterable[object]) -> int:
    routes = (job.get("operations") for job in jobs if isinstance(job, dict))
    steps = chain.from_iterable(route for route in routes if isinstance(route, list | tuple))
    modes = (step["modes"] for step in steps if isinstance(step, dict) and "modes" in step)
    return sum(len(own) for own in modes if isinstance(own, Sized))


def at_most(most: int) -> BeforeValidator:
    """Marks a list or table. Pydantic's own `max_length` would first validate every entry."""

    def counted(value: object) -> object:
        if isinstance(value, Sized) and not isinstance(value, str) and len(value) > most:
            raise ValueError(f"expected at most {most:,}, got {len(value):,}")
        return value

    return BeforeValidator(counted)


def require_operations(count: int) -> None:
    if count > MOST_OPERATIONS:
        raise ValueError(f"expected at most {MOST_OPERATIONS:,} operations, got {count:,}")


def megabytes(size: int) -> str:
    return f"{size / 2**20:,.0f} MiB"
