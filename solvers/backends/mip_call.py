"""One call of a MIP solver on a linear form: what it is given, and whom it tells as it goes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from shopwright.solvers.backends.linear_form import Floats, LinearForm
from shopwright.solvers.backends.solver_options import Options
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.solver_log import Log


@dataclass
class Call:
    """An exception must not unwind through a solver, so a listener's failure is kept for later."""

    form: LinearForm
    run: Run[Any]
    options: Options
    gap: float
    """The absolute gap at which the optimum is known."""
    start: Floats | None
    on_point: Callable[[Floats], None]
    on_bound: Callable[[float], None]
    log: Log | None = None
    _failure: Exception | None = None

    @property
    def should_stop(self) -> bool:
        return self.run.done or self._failure is not None

    def report_point(self, point: Floats) -> None:
        self._tell(self.on_point, point)

    def report_bound(self, bound: float) -> None:
        # Solvers write 1e20 or more for infinity.
        if abs(bound) < 1e19:
            self._tell(self.on_bound, bound)

    def write(self, text: str) -> None:
        """Add whole lines to the log."""
        if self.log is not None:
            for line in text.splitlines():
                self._tell(self.log, line)

    def reraise(self) -> None:
        if self._failure is not None:
            raise self._failure

    def _tell(self, listener: Callable[[Any], object], news: object) -> None:
        try:
            listener(news)
        except Exception as failure:
            self._failure = self._failure or failure
