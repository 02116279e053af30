"""The most that any input may be. Each is far above what a plant brings."""

from collections.abc import Mapping, Sized

MOST_BYTES = 128 * 2**20
MOST_UNPACKED_BYTES = 256 * 2**20
MOST_CELLS = 20_000_000
MOST_NESTING = 32
MOST_OPERATIONS = 1_000_000
LONGEST_NAME = 1000
MOST_UNITS = 10_000
MOST_MODES = 1000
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


def require_operations(count: int) -> None:
    if count > MOST_OPERATIONS:
        raise ValueError(f"expected at most {MOST_OPERATIONS:,} operations, got {count:,}")


def megabytes(size: int) -> str:
    return f"{size / 2**20:,.0f} MiB"
