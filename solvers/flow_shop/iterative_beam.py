"""Iterative beam search: rounds of growing width, shared out among the workers.

No one guide suits all shops: a clear bottleneck wants a low weight on idle time, and balanced
machines a high one. So the cheap rounds try them all, and the costly ones only the best so far.
"""

import math
import threading
import time
from collections.abc import Iterator

import numpy as np

from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.solvers.core.run import Run
from shopwright.solvers.flow_shop import beam as beams
from shopwright.solvers.search.kernels import Ints

# Pairs of weight and damping, from the safest guess on.
_GUIDES = ((0.022, 0.3), (0.035, 1.0), (0.06, 2.0), (0.04, 15.0), (0.013, 3.0), (0.1, 0.3))
# With a target out of reach no node has slack, so it is this share of the gap above the best.
_ALLOWANCE = 0.1
_GROWTH = 4
# Parts of the time left: what a pass plans to use, and by when it must be over.
_PLANNED_END, _LATEST_END = 0.9, 0.95
_MOST_BYTES = 120_000_000
# Operations timed in one call to the kernel: about 10 ms.
_WORK_PER_STEP = 12_000_000


class IterativeBeam:
    """An iteration is one node. `share` is the part of each worker's time that it gets."""

    def __init__(self, line: FlowShopInstance, run: Run[Permutation], share: float = 1) -> None:
        self._line, self._run, self._share = line, run, share
        self._unit = float(line.times.mean()) or 1.0
        self._times = (line.times / self._unit).astype(np.float32)
        self._widest = max(1, _MOST_BYTES // (6 * line.jobs + 32 * line.machines))
        # A level costs in proportion to its free jobs, so the later ones can afford to be wider.
        self._costs = np.arange(line.jobs, 0, -1) + 40
        self._profile = self._costs.mean() / self._costs
        self._lock = threading.Lock()
        self._values = [math.inf] * len(_GUIDES)
        self._width = self._passes_left = 0
        self._tried: set[int] = set()
        self._seconds_per_width = 0.0

    def load(self) -> object:
        beam = beams.beam_for(self._times[:1], np.ones(1, np.int64))
        return beams.advance(beam, beams.Guide(1.0, 1.0, 1.0), 0)

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        line, run = self._line, self._run
        rng = np.random.default_rng(run.seed_for(number))
        step = max(1, _WORK_PER_STEP // (line.size + 1000))
        done, limit = 0, 2**62 if iterations is None else iterations
        while done < limit:
            width, chosen = self._next_pass(by_clock=iterations is None)
            widths = (width * self._profile).clip(1, self._widest).astype(np.int64)
            weight, damping = _GUIDES[chosen]
            best, bound = run.best, run.bound
            assert best is not None
            assert bound is not None
            target = best.objective + _ALLOWANCE * (best.objective - bound)
            # The jitter keeps a pass from repeating an earlier one.
            guide = beams.Guide(target / self._unit, weight * rng.uniform(0.85, 1.15), damping)
            beam, seconds, over = beams.beam_for(self._times, widths.copy()), 0.0, False
            until = run.clock.elapsed + _LATEST_END * run.remaining
            while not over and done < limit:
                nodes, began = min(step, limit - done), time.perf_counter()
                over = beams.advance(beam, guide, nodes)
                seconds += time.perf_counter() - began
                done += min(nodes, int(widths.sum()))
                if over:
                    found = line.evaluate(beams.best_order(beam))
                    run.offer(found)
                    self._values[chosen] = min(self._values[chosen], found.objective)
                    self._seconds_per_width = seconds / width
                elif iterations is None:
                    self._keep_pace(beam, widths, seconds, until)
                yield done

    def _keep_pace(self, beam: beams.Beam, planned: Ints, seconds: float, until: float) -> None:
        """Narrow the levels to come if the pass has fallen behind, as on a busy machine."""
        split = beam.counters[beams.LEVEL] + 1
        work = beam.widths[:split] @ self._costs[:split]
        needed = seconds / work * (planned[split:] @ self._costs[split:])
        left = self._share * (until - self._run.clock.elapsed)
        affordable = left / needed if needed > max(left, 0) else 1
        beam.widths[split:] = (affordable * planned[split:]).clip(1)

    def _next_pass(self, by_clock: bool) -> tuple[int, int]:
        """A width and a guide."""
        with self._lock:
            workers = self._run.settings.workers
            fits = math.inf
            if by_clock and self._seconds_per_width:
                fits = _PLANNED_END * self._share * self._run.remaining / self._seconds_per_width
            if not self._passes_left:
                self._width = min(max(1, self._width * _GROWTH), self._widest)
                is_cheap = self._width <= (fits * workers / 40 if by_clock else 64)
                self._passes_left = (
                    len(_GUIDES) if is_cheap and self._width > 1 else max(2, workers)
                )
                self._tried.clear()
            self._passes_left -= 1
            untried = [k for k in range(len(_GUIDES)) if k not in self._tried]
            chosen = min(untried or range(len(_GUIDES)), key=self._values.__getitem__)
            self._tried.add(chosen)
            # A pass that does not finish is lost, so the last one gets exactly the time left.
            width = self._width if fits > 3 * self._width else max(1, math.floor(fits))
            return min(width, self._widest), chosen
