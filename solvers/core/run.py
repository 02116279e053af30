"""One solve in progress: its clock, and the best plan and bound that its workers share."""

import math
import random
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Generic, TypeVar

from shopwright.models.core.errors import SolverError
from shopwright.models.core.instance import P, Plan, Reportable
from shopwright.models.core.times import Exact, within
from shopwright.solvers.core.settings import DEFAULT_TIME_LIMIT, Settings

Q = TypeVar("Q", bound=Plan)


class Stopped(Exception):  # noqa: N818
    """Unwinds a worker whose run is over. It is no error, and never reaches the user."""


class Clock:
    """Seconds since the solve began, less the time spent compiling kernels."""

    def __init__(self) -> None:
        self._began = time.perf_counter()
        self._state: tuple[float, float | None] = self._began, None
        self._pauses, self._lock = 0, threading.Lock()

    @property
    def elapsed(self) -> float:
        origin, paused_at = self._state
        return (time.perf_counter() if paused_at is None else paused_at) - origin

    @property
    def stopped(self) -> float:
        """The seconds that have not counted."""
        return time.perf_counter() - self._began - self.elapsed

    @property
    def is_paused(self) -> bool:
        return self._state[1] is not None

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Several workers may pause it at once."""
        self._count_pauses(1)
        try:
            yield
        finally:
            self._count_pauses(-1)

    def _count_pauses(self, change: int) -> None:
        with self._lock:
            self._pauses += change
            elapsed, now = self.elapsed, time.perf_counter()
            self._state = now - elapsed, now if self._pauses else None


class Run(Generic[P]):
    """Workers report here and ask here whether to go on. Values are in ticks.

    A bound above a solution, or a solution after a proof that none exists, raises `SolverError`:
    one of the two is wrong, and neither may reach the user.
    """

    def __init__(
        self, instance: Reportable[P], settings: Settings, clock: Clock, reserve: float = 0
    ) -> None:
        """`reserve` is the seconds that checking the answer will take, within the time limit."""
        self.instance = instance
        self.settings = settings
        self.clock = clock
        self.best: P | None = None
        self.initial: P | None = None
        self.bound: Exact | None = None
        self.infeasible = False
        self.interrupted = False
        self.message: str | None = None
        self.doubt: str | None = None
        self._deadline = settings.time_limit - min(reserve, settings.time_limit / 2)
        self._began = 0.0
        self._allowance: Callable[[], float] | None = None
        self._is_outer_done: Callable[[], bool] = lambda: False
        self._on_plan: Callable[[P], None] = lambda _: None
        self._on_bound: Callable[[Exact], None] = lambda _: None
        self._stop = threading.Event()
        self._lock = threading.Lock()

    @property
    def remaining(self) -> float:
        return max(0.0, self._deadline - self.clock.elapsed)

    @property
    def proved(self) -> bool:
        return self.infeasible or (self.best is not None and self.best.objective == self.bound)

    @property
    def done(self) -> bool:
        return self._stop.is_set() or not self.remaining or self._is_outer_done()

    def progress(self, done: int, iterations: int | None) -> float:
        """The part of a search's budget that is spent: by its count if it has one, else by time."""
        if iterations is not None:
            return min(1.0, done / max(1, iterations))
        if math.isinf(self._deadline):
            return self.clock.elapsed / DEFAULT_TIME_LIMIT % 1
        span = self._deadline - self._began
        return 1 - self.remaining / span if span > 0 else 1.0

    def seed_for(self, worker: int) -> int:
        """A seed for one worker's random numbers."""
        return random.Random(f"{self.settings.seed}/{worker}").getrandbits(62)

    def within(self, instance: Reportable[Q], share: float = 1) -> "Run[Q]":
        """A run on another problem, for a share of the time left. It ends when this one does."""
        inner: Run[Q] = Run(instance, self.settings, self.clock)
        share = 1 if self.settings.max_iterations is not None else share
        inner._allowance = partial(self._seconds_for, share)
        inner._is_outer_done = lambda: self.done
        inner.renew()
        return inner

    def renew(self) -> None:
        """Count a share of the time from now, so that loading a solver does not use it up."""
        if self._allowance is not None:
            self._began = self.clock.elapsed
            self._deadline = self._began + self._allowance()

    def relaying(
        self,
        instance: Reportable[Q],
        convert: Callable[[Q], P | None],
        *,
        bounds: bool,
        share: float = 1,
    ) -> "Run[Q]":
        """The same, which passes each new best plan on to this run, and its `bounds` if so told."""
        inner = self.within(instance, share)
        inner._on_plan = lambda plan: None if (own := convert(plan)) is None else self.offer(own)
        inner._on_bound = self.raise_bound if bounds else inner._on_bound
        return inner

    def stage(self, share: float) -> "Run[P]":
        """The same on this run's own problem, from its best plan and its bound."""
        inner = self.relaying(self.instance, lambda plan: plan, bounds=True, share=share)
        inner.best, inner.bound = self.best, self.bound
        return inner

    def stop(self) -> None:
        self._stop.set()

    def checkpoint(self) -> None:
        if self.done:
            raise Stopped

    def offer(self, plan: P) -> None:
        """Keep `plan` if it is the best so far."""
        with self._lock:
            if self.best is None or plan.objective < self.best.objective:
                self.best = plan
                self._on_plan(plan)
                self._settle()

    def offer_optimum(self, plan: P) -> None:
        """For an algorithm that is exact on this problem."""
        self.offer(plan)
        self.raise_bound(plan.objective)

    def raise_bound(self, bound: Exact) -> None:
        """Record that no solution is better than `bound`."""
        _, step, tolerance, _ = self.instance.measure
        if not tolerance:
            bound = -(-bound // step) * step
        with self._lock:
            if self.bound is None or bound > self.bound:
                self.bound = bound
                self._on_bound(bound)
                self._settle()

    def note_doubt(self, reason: str | None) -> None:
        """Record why a solver's bound and verdict are set aside, if they are."""
        if reason is not None:
            self.doubt = self.message = reason

    def prove_infeasible(self, cause: str) -> None:
        with self._lock:
            self.infeasible, self.message = True, cause
            self._settle()

    def state(self) -> tuple[P | None, Exact | None, bool]:
        """The best plan, the bound, and whether no plan exists, all at one moment."""
        with self._lock:
            self._settle()
            bound, beyond_steps = self.bound, self.instance.measure.beyond_steps
            if bound is not None and beyond_steps is not None:
                bound = beyond_steps(bound)
            return self.best, bound, self.infeasible

    def in_parallel(self, tasks: Sequence[Callable[[], None]]) -> None:
        """Give each task a thread, and wait for all. A failure in one stops the others."""
        workers = [Worker(self, task) for task in tasks]
        for worker in workers:
            worker.join()
        for worker in workers:
            worker.reraise()

    def _seconds_for(self, share: float) -> float:
        is_bounded = share == 1 or math.isfinite(self.remaining)
        return share * (self.remaining if is_bounded else DEFAULT_TIME_LIMIT)

    def _settle(self) -> None:
        if self.best is not None:
            scale, _, tolerance, _ = self.instance.measure
            if self.bound is not None and within(self.best.objective, self.bound, tolerance):
                self.bound = self.best.objective
            units = scale.units
            found = f"but a solution of value {units(self.best.objective)} exists"
            if self.infeasible:
                raise SolverError(f"the problem was reported infeasible, {found}")
            if self.bound is not None and self.bound > self.best.objective:
                raise SolverError(f"the bound {units(self.bound)} was reported, {found}")
        if self.proved:
            self.stop()


class Worker(threading.Thread):
    """A thread, started at once, that keeps its failure for whoever waits for it."""

    def __init__(self, run: Run[P], task: Callable[[], None]) -> None:
        super().__init__(name="shopwright")
        self._stop_run = run.stop
        self._task = task
        self._failure: BaseException | None = None
        self.finished = threading.Event()
        self.start()

    def run(self) -> None:
        try:
            self._task()
        except Stopped:
            pass
        except BaseException as failure:
            self._failure = failure
            self._stop_run()
        finally:
            self.finished.set()

    def reraise(self) -> None:
        if self._failure is not None:
            raise self._failure
