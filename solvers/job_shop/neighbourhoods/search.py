"""The steps of the search: which kind of neighbourhood comes next, and how large it is."""

import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from ortools.sat.python.cp_model import CpModel

from shopwright.models.core.errors import SolverError
from shopwright.models.job_shop.cp import JobShopCp
from shopwright.models.job_shop.groups.model import Kept
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.backends import cpsat
from shopwright.solvers.core.kind import Kind
from shopwright.solvers.core.portfolio import batches
from shopwright.solvers.core.run import Run
from shopwright.solvers.job_shop.neighbourhoods.excerpt import Excerpt
from shopwright.solvers.job_shop.neighbourhoods.kinds import Pick, kinds_for
from shopwright.solvers.job_shop.neighbourhoods.knock_on import Slacks
from shopwright.solvers.job_shop.neighbourhoods.model import NeighbourhoodCp

# Sizes, in operations.
_FIRST_SIZE = 20
_LEAST_SIZE = 4
_MOST_TIMED_AT_ONCE = 2000
_GROWTH = 1.1
_SHRINKAGE = 0.85

# Work is in CP-SAT's own measure, which is the same in every run. A unit is a few seconds.
_WORK_PER_STEP = 0.01
_WORK_FOR_WHOLE_SHOP = 0.15
# What Python does, for each operation of the excerpt and of the shop.
_WORK_TO_MODEL = 5e-5
_WORK_TO_TIME = 1e-5

# The weight of a kind's latest step in its record.
_RECENCY = 0.1
# The part of the steps that go to any kind, whatever its record.
_EXPLORATION = 0.3

# In so short a step, these take longer than they save.
_FOR_A_PART: dict[str, object] = {
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "max_presolve_iterations": 1,
    "linearization_level": 0,
}

_Kind = Kind[JobShopInstance, Schedule]


class NeighbourhoodSearch:
    """A step counts as so many `moves`."""

    def __init__(self, kind: _Kind, shop: JobShopInstance, run: Run[Schedule], moves: int) -> None:
        self._given, self._moves = (kind, shop, run), moves

    def load(self) -> None:
        """It has no kernels."""

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        walk = _Walk(*self._given, number)
        for done, moves in batches(self._moves, iterations):
            walk.step()
            yield done + moves


@dataclass
class _Record:
    """A kind of neighbourhood, with its size and its recent gain and work for a step."""

    pick: Pick
    size: float = _FIRST_SIZE
    gain: float = 0
    work: float = _WORK_PER_STEP
    is_hinted: bool = True

    def note(self, gain: int, work: float, answer: cpsat.Answer) -> None:
        """It grows while CP-SAT settles it, and shrinks while it does not. Where the hint has
        led nowhere, the next step goes without, and so tends to find another schedule as good."""
        self.gain += _RECENCY * (gain - self.gain)
        self.work += _RECENCY * (work - self.work)
        is_settled = answer.optimal or answer.infeasible
        self.size = max(_LEAST_SIZE, self.size * (_GROWTH if is_settled else _SHRINKAGE))
        self.is_hinted = gain > 0 or answer.values is None


class _Walk:
    """One worker's steps. It also moves on to a schedule that is only as good as the last."""

    def __init__(self, kind: _Kind, shop: JobShopInstance, run: Run[Schedule], number: int) -> None:
        self._kind, self._shop, self._run = kind, shop, run
        self._rng = random.Random(run.seed_for(number))
        self._records = [_Record(pick) for pick in kinds_for(shop)]
        self._plan = self._best()
        self._slacks = Slacks(shop.timeline(self._plan))
        self._is_timed = shop.objective.is_regular or shop.size > _MOST_TIMED_AT_ONCE

    def step(self) -> None:
        self._run.checkpoint()
        if (best := self._best()).objective < self._plan.objective:
            self._move_to(best)
        record, timeline = self._choose(), self._slacks.timeline
        if record.size >= self._shop.size:
            if not self._solve_whole(None).optimal:
                record.size = _SHRINKAGE**3 * self._shop.size
        elif not self._is_timed:
            # Where waiting pays, the best times for the given orders are the first gain.
            self._solve_whole(Kept(timeline, ()))
            self._is_timed = True
        elif (kept := record.pick(timeline, int(record.size), self._rng)).free:
            self._solve_part(kept, record)
        else:
            record.size *= _GROWTH

    def _best(self) -> Schedule:
        assert self._run.best is not None
        return self._run.best

    def _move_to(self, plan: Schedule) -> None:
        self._plan, self._slacks = plan, Slacks(self._shop.timeline(plan))

    def _choose(self) -> _Record:
        """Mostly in proportion to the recent gain for a unit of work."""
        rates = [record.gain / record.work for record in self._records]
        if not any(rates) or self._rng.random() < _EXPLORATION:
            return self._rng.choice(self._records)
        return self._rng.choices(self._records, rates)[0]

    def _solve_part(self, kept: Kept, record: _Record) -> None:
        shop, run, plan = self._shop, self._run, self._plan
        window = self._kind.window(shop, run, plan)
        excerpt = Excerpt(shop, kept, int(window.horizon))
        built = NeighbourhoodCp(excerpt, self._slacks, plan, window, run.checkpoint)
        if not record.is_hinted:
            built.model.clear_hints()  # type: ignore[no-untyped-call]
        answer = self._answer(built.model, _WORK_PER_STEP, _FOR_A_PART)
        found = None if answer.values is None else built.schedule(answer.values)
        if found is not None and found.objective <= plan.objective:
            run.offer(found)
            self._move_to(found)
        work = answer.solver.deterministic_time
        work += _WORK_TO_MODEL * excerpt.shop.size + _WORK_TO_TIME * shop.size
        record.note(plan.objective - self._plan.objective, work, answer)

    def _solve_whole(self, kept: Kept | None) -> cpsat.Answer:
        """With nothing kept, this can prove the optimum."""
        shop, run, plan = self._shop, self._run, self._plan
        built = JobShopCp(shop, self._kind.window(shop, run, plan), run.checkpoint, kept)
        built.model.add(built.objective <= plan.objective)
        built.warm_start(plan)
        answer = self._answer(built.model, _WORK_FOR_WHOLE_SHOP, {})
        if answer.values is not None:
            # Operations of time 0 can tie in an order that does not hold.
            with suppress(SolverError):
                run.offer(shop.plan(built.solution(answer.values)))
        if kept is None and answer.optimal and answer.bound is not None:
            run.raise_bound(answer.bound)
        return answer

    def _answer(self, model: CpModel, work: float, own: dict[str, object]) -> cpsat.Answer:
        parameters = cpsat.parameters_for(self._kind, self._shop, 1) | {
            "max_deterministic_time": work,
            "max_number_of_conflicts": 2**62,
            "random_seed": self._rng.getrandbits(31),
            # Most orders are kept, and the step is too short for a proof to gain.
            "order_literals": False,
        }
        return cpsat.run_model(model, self._run, parameters | own)
