"""Small linear programs, straight on HiGHS: building them in Pyomo would cost more than solving."""

import highspy
import numpy as np

from shopwright.models.core.errors import SolverError
from shopwright.models.line.recurrence import Table


class Rows:
    """Constraints of the form `values @ x[columns] >= least`."""

    def __init__(self) -> None:
        self._starts, self._least = [0], list[float]()
        self._columns, self._values = list[int](), list[float]()
        self.duals: list[float] = []
        """Of each row, after a solve."""

    def __len__(self) -> int:
        return len(self._least)

    def add(self, columns: list[int], values: list[float], least: float) -> None:
        self._columns += columns
        self._values += values
        self._least.append(least)
        self._starts.append(len(self._columns))

    def minimise_last(self, shares: int, ends: int) -> Table:
        """The first `shares` variables lie in [0, 1], and the other `ends` are at least 0."""
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = shares + ends, len(self._least)
        lp.col_cost_ = np.append(np.zeros(shares + ends - 1), 1)
        lp.col_lower_ = np.zeros(shares + ends)
        lp.col_upper_ = np.append(np.ones(shares), np.full(ends, np.inf))
        lp.row_lower_, lp.row_upper_ = np.array(self._least), np.full(len(self._least), np.inf)
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_, lp.a_matrix_.index_ = self._starts, self._columns
        lp.a_matrix_.value_ = self._values
        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.silent()
        if shares:
            # On an allocation, presolve takes longer than it saves.
            highs.setOptionValue("presolve", "off")
        # The caller may be one of several workers.
        highs.setOptionValue("threads", 1)
        highs.passModel(lp)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise SolverError(f"HiGHS could not solve an LP: {highs.getModelStatus()}")
        solution = highs.getSolution()
        self.duals = solution.row_dual
        return np.array(solution.col_value)
