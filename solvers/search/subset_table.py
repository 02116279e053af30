"""A table with a row for each subset of some jobs, in which a row follows from those before it."""

import threading
from collections.abc import Callable

_ROWS_PER_STEP = 8192


class SubsetTable:
    """It is filled in short steps, so that a run can stop meanwhile. Workers may share one."""

    def __init__(self, fill_rows: Callable[[int, int], None], rows: int) -> None:
        """`fill_rows(low, high)` is a kernel."""
        self._fill_rows, self._rows, self._filled = fill_rows, rows, 0
        self._lock = threading.Lock()

    def load(self) -> None:
        self._fill_rows(0, 0)

    def fill(self) -> bool:
        """Work for a few milliseconds, unless the table is complete; return whether it is."""
        with self._lock:
            if self._filled < self._rows:
                stop = min(self._rows, self._filled + _ROWS_PER_STEP)
                self._fill_rows(self._filled, stop)
                self._filled = stop
            return self._filled == self._rows
