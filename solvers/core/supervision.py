"""Keeping a method to its time limit, and reporting its progress."""

from collections.abc import Callable
from threading import Event
from typing import Any

from shopwright.models.core.errors import InputError
from shopwright.models.core.instance import P
from shopwright.solvers.core.outcome import Progress
from shopwright.solvers.core.run import Run, Worker

OnProgress = Callable[[Progress], object]

_POLL_SECONDS = 0.05
# How long a method that has been told to stop may take to hand in its last answer.
_GRACE_SECONDS = 0.25


def supervise(
    run: Run[P], work: Callable[[], None], on_progress: OnProgress | None, stop: Event | None = None
) -> None:
    """Do `work` on another thread, and return when it ends, time is up, or Ctrl-C is pressed.

    The calling thread only waits, so no import, model building or solver can keep it from
    either. Work that outlives the grace period winds down in the background.
    """
    if on_progress is not None and not callable(on_progress):
        raise InputError("on_progress: expected a function that takes a Progress")
    reporter = _Reporter(run, on_progress)
    worker = Worker(run, work)
    try:
        # A compilation that has been announced is seen through, so that it happens only once.
        while not worker.finished.wait(_POLL_SECONDS) and (not run.done or run.clock.is_paused):
            reporter.report()
            if stop is not None and stop.is_set():
                raise KeyboardInterrupt
        run.stop()
        overdue = run.settings.time_limit - run.clock.elapsed if run.best is None else 0
        worker.finished.wait(min(max(0, overdue), 60) + _GRACE_SECONDS)
        worker.reraise()
        reporter.report()
    except KeyboardInterrupt:
        run.interrupted = True
        run.stop()
        worker.finished.wait(_GRACE_SECONDS)
        worker.reraise()
    finally:
        run.stop()


class _Reporter:
    """Tells the user of each change in the best value or the bound."""

    def __init__(self, run: Run[Any], on_progress: OnProgress | None) -> None:
        self._run, self._on_progress = run, on_progress
        self._last: tuple[object, object] = None, None

    def report(self) -> None:
        plan, bound, _ = self._run.state()
        units = self._run.instance.measure.scale.units
        now = (
            None if plan is None else units(plan.objective),
            None if bound is None else units(bound),
        )
        if self._on_progress is not None and now != self._last:
            self._last = now
            self._on_progress(Progress(self._run.clock.elapsed, *now))
