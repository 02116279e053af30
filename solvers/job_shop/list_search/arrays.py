"""A shop as a project: every machine, open job and crew is a resource with a capacity.

Most tables are arrays of records, so that a kernel finds all it needs of an entry in one place.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopwright.solvers.search.kernels import Indices, Ints

Records = NDArray[Any]

FAR = 2**61
"""Later than any time."""
NO_MACHINE = 2**32 - 1


def _record(indices: str = "", numbers: str = "", flags: str = "") -> np.dtype[Any]:
    kinds = (numbers, np.int64), (indices, np.uint32), (flags, np.bool_)
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


OPERATION = _record("job first_option options", "release deadline", "resumable ends_job")
"""Its options are `first_option` and those after it, `options` in all."""

OPTION = _record(
    "first_use last_use calendar machine family", "time setup cost delay", "is_left_out"
)
"""A mode with one way to meet its demands, or else no work at all because the job is left out.
`delay` is its cost counted as time, and `family` its row in its machine's changeovers."""

USE = _record("resource", "amount", "is_machine")

RESOURCE = _record("setup_calendar families first_family", "capacity table")
"""A machine with changeovers has a square table of `families` rows, which begins at `table`."""

ARC = _record("other", "lag batches")

JOB = _record("first last rival", "due weight", "is_optional")
"""Its operations are `first:last`. The jobs of a `one_of` group form a ring by `rival`."""

BREAK = _record(numbers="begin end")


class Precedences(NamedTuple):
    """In one direction. Operation `i` has `arcs[at[i]:at[i + 1]]`."""

    at: Indices
    arcs: Records


class Calendars(NamedTuple):
    """Calendar 0 has no breaks, and calendar `c + 1` is the even `c` in mirrored time.

    The first break of `c` that ends after time `t` is at or soon after
    `lookup[c, (t - origin[c]) >> shift]`.
    """

    breaks: Records
    lookup: Indices
    origin: Ints
    shift: int


class Project(NamedTuple):
    """`topological` has each operation after its predecessors. The first `pinned` of them have a
    given start: they lead every list, and are their predecessors' deadlines.

    `stock_used` has a row for each option.
    """

    operations: Records
    options: Records
    uses: Records
    resources: Records
    jobs: Records
    before: Precedences
    after: Precedences
    calendars: Calendars
    changeovers: Ints
    stock: Ints
    stock_used: Ints
    topological: Indices
    pinned: int
