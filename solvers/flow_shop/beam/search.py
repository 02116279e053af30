"""The beam as a search: each worker runs one pass after another."""

import math
import time
from collections.abc import Iterator

import numpy as np

from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.solvers.core.run import Run
from shopwright.solvers.flow_shop.beam.allowances import Allowances, needs_allowances
from shopwright.solvers.flow_shop.beam.arrays import ScaledLine
from shopwright.solvers.flow_shop.beam.due_dates import with_due_dates
from shopwright.solvers.flow_shop.beam.guides import Recipe, guide_for, recipes_for
from shopwright.solvers.flow_shop.beam.passes import Pass
from shopwright.solvers.flow_shop.beam.rounds import Attempt, Rounds
from shopwright.solvers.flow_shop.beam.scoring import Guide
from shopwright.solvers.search.kernels import Ints

# Parts of the time left: what a pass plans to use, and by when it must be over.
_PLANNED_END, _LATEST_END = 0.9, 0.95
_MOST_BYTES = 200_000_000
"""For all workers together."""
# Operations timed in one call to the kernel: about 10 ms.
_WORK_PER_STEP = 20_000_000
_JOBS_PER_NODE = 60
"""Making a node takes about as long as scoring so many children."""


class IterativeBeam:
    """An iteration is one node. `share` is the part of each worker's time that it gets."""

    def __init__(self, line: FlowShopInstance, run: Run[Permutation], share: float = 1) -> None:
        self._line, self._run, self._share = line, run, share
        self._scaled, self._recipes = ScaledLine(line), recipes_for(line)
        memory = _MOST_BYTES // max(2, run.settings.workers)
        self._widest = max(1, memory // self._scaled.bytes_per_width)
        self._step = max(1, _WORK_PER_STEP // (line.size + 2000))
        # A level costs in proportion to its free jobs, so the later ones can afford to be wider.
        self._costs = np.arange(line.jobs, 0, -1) + _JOBS_PER_NODE
        self._profile = self._costs.mean() / self._costs
        self._rounds = Rounds(len(self._recipes), run.settings.workers, self._widest)
        self._seconds_per_width = 0.0

    def load(self) -> object:
        line = ScaledLine(FlowShopInstance.of_ticks(np.ones((1, 1), np.int64)))
        return Pass(line, guide_for(line, Recipe()), np.ones(1, np.int64), np.zeros(1)).advance(0)

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        done, steps = 0, self._steps(number, iterations)
        while iterations is None or done < iterations:
            done += next(steps)
            yield done

    def _steps(self, number: int, iterations: int | None) -> Iterator[int]:
        """Yields the nodes of each call to the kernel."""
        line, rng = self._line, np.random.default_rng(self._run.seed_for(number))
        allowances = Allowances(self._scaled, rng) if needs_allowances(line) else None
        by_clock, step = iterations is None, min(self._step, iterations or self._step)
        while True:
            attempt = self._next_attempt(by_clock)
            if allowances:
                yield from allowances.improve(attempt.width, step)
            guide = self._guide(self._recipes[attempt.recipe].varied(rng), attempt.limit)
            widths = (attempt.width * self._profile).clip(1, self._widest).astype(np.int64)
            values = allowances.values if allowances else np.zeros(line.jobs)
            yield from self._run_pass(
                Pass(self._scaled, guide, widths, values), attempt, step, by_clock
            )

    def _next_attempt(self, by_clock: bool) -> Attempt:
        run, fits = self._run, math.inf
        assert run.best is not None
        if self._seconds_per_width:
            fits = _PLANNED_END * self._share * run.remaining / self._seconds_per_width
        bound = float(run.bound or 0)
        return self._rounds.next_attempt(run.best.objective, bound, fits if by_clock else None)

    def _guide(self, recipe: Recipe, limit: float) -> Guide:
        line, scaled, best = self._line, self._scaled, self._run.best
        if line.objective.is_makespan:
            return guide_for(scaled, recipe, limit, float(self._run.bound or 0))
        guide = guide_for(scaled, recipe)
        if best is None or not line.objective.needs_due:
            return guide
        ends = line.ends(best.jobs)[:, -1] / scaled.unit
        return with_due_dates(guide, scaled, recipe, best.jobs, ends)

    def _run_pass(
        self, current: Pass, attempt: Attempt, step: int, by_clock: bool
    ) -> Iterator[int]:
        run, planned, seconds = self._run, current.widths.copy(), 0.0
        until = run.clock.elapsed + _LATEST_END * run.remaining
        while not current.is_over:
            began = time.perf_counter()
            nodes = current.advance(step)
            seconds += time.perf_counter() - began
            if current.is_over:
                self._seconds_per_width = seconds / (planned / self._profile).mean()
                plans = map(self._line.evaluate, current.best_orders())
                run.offer(found := min(plans, key=lambda plan: plan.objective))
                self._rounds.record(attempt, found.objective)
            elif by_clock:
                self._keep_pace(current, planned, seconds, until)
            yield nodes

    def _keep_pace(self, current: Pass, planned: Ints, seconds: float, until: float) -> None:
        """Narrow the levels to come if the pass has fallen behind, as on a busy machine."""
        split = current.level + 1
        work = current.widths[:split] @ self._costs[:split]
        needed = seconds / work * (planned[split:] @ self._costs[split:])
        left = self._share * (until - self._run.clock.elapsed)
        affordable = left / needed if needed > max(left, 0) else 1
        current.widths[split:] = (affordable * planned[split:]).clip(1)
