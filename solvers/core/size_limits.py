"""Why a problem is too large for a method. Each gives the reason, or `None`."""

from shopwright.models.core.formulation import MOST_GRID_BINARIES


def too_many(count: int, most: int, things: str) -> str | None:
    if count > most:
        return f"it would have {count:,} {things}, and takes at most {most:,}"
    return None


def grid_limits(binaries: int, step: float) -> str | None:
    """A time-indexed model has one for each start of each operation."""
    return too_many(binaries, MOST_GRID_BINARIES, f"binaries for starts at steps of {step:g}")


def overflow(variables: int, horizon: int) -> str | None:
    """CP-SAT needs the sum of all domains to fit into 64 bits, with room to spare."""
    if 4 * variables * horizon >= 2**63:
        return "the times would overflow CP-SAT's 64-bit integers"
    return None
