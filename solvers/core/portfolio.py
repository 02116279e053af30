"""`auto`: a compiled search and an exact method side by side, on one best plan and one bound.

All workers search. One of them turns to the proof whenever the search has stalled, for a share of
its time that the kind chooses by the problem's size.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Generic, NamedTuple, Protocol

from shopwright.models.core.instance import P
from shopwright.solvers.core.run import Run

if TYPE_CHECKING:
    from shopwright.solvers.core.compiling import Postponed

# A first try at the proof, which spares the easiest problems the loading of any kernel.
_PROBE_SECONDS = 0.3
# The same before kernels are compiled, which takes much longer than loading them.
_LAST_CHANCE_SECONDS = 1.5
# With one worker, the search must not starve.
_LONE_WORKERS_SHARE = 0.8


class Search(Protocol):
    def load(self) -> object:
        """Call each kernel once, doing next to no work."""

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        """Offer plans to the run, yielding the iterations so far every few milliseconds."""


class Prove(Protocol):
    def __call__(self, workers: int, seconds: float) -> None:
        """Work on the bound. Return after `seconds`, or earlier to start afresh."""


class Effort(NamedTuple):
    """How a portfolio divides its time."""

    probe: bool
    """Whether the exact method is likely to finish at once."""
    patience: int
    """The search has stalled after this many iterations without a better plan."""
    proof_share: float
    """The part of one worker's time that goes to the proof; 1 is all, once the search stalls."""


class Mixture:
    """Searches that take turns on every worker, each for its share of the time.

    The first finds the plans. The others may join late, if they would take long to compile.
    """

    def __init__(self, searches: Sequence[tuple[Search, float]]) -> None:
        self._searches = searches
        self._postponed: dict[int, Postponed] = {}

    def load(self) -> None:
        from shopwright.solvers.core import compiling

        self._searches[0][0].load()
        for k in sorted(range(1, len(self._searches)), key=lambda k: -self._searches[k][1]):
            if postponed := compiling.load_or_postpone(self._searches[k][0].load):
                self._postponed[k] = postponed

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        """Each search gets `iterations` of its own, and turns are then counted instead of timed."""
        steps = [search.worker(number, iterations) for search, _ in self._searches]
        waiting, counts = dict(self._postponed), [0] * len(steps)
        spent = {k: 0.0 for k in range(len(steps)) if k not in waiting}
        while spent or waiting:
            for k in [k for k, own in waiting.items() if own.is_ready(is_needed=not spent)]:
                spent[k] = min(spent.values(), default=0.0)
                del waiting[k]
            k, began = min(spent, key=spent.__getitem__), time.perf_counter()
            if (count := next(steps[k], None)) is None:
                del spent[k]
                continue
            counts[k] = count
            cost = time.perf_counter() - began if iterations is None else 1
            spent[k] += cost / self._searches[k][1]
            yield sum(counts)


def batches(size: int, iterations: int | None) -> Iterator[tuple[int, int]]:
    """A worker's calls to its kernel: the iterations done before each, and the number it makes."""
    limit = 2**62 if iterations is None else iterations
    return ((done, min(size, limit - done)) for done in range(0, limit, size))


def search_alone(
    run: Run[P], search: Search, patience: float, interpreted: Callable[[], Search] | None = None
) -> None:
    """Run `search` on all workers, until `patience` iterations have brought nothing better.

    Before any kernel is compiled, the `interpreted` search gets a moment to end the run.
    """

    def last_chance() -> None:
        until = time.perf_counter() + _LAST_CHANCE_SECONDS
        for _ in () if interpreted is None or _is_counted(run) else interpreted().worker(0, None):
            if run.done or time.perf_counter() > until:
                return

    _load(run, search, last_chance)
    lanes = [
        _Lane(run, search, n, run.settings.max_iterations) for n in range(run.settings.workers)
    ]
    run.in_parallel([partial(lane.search, patience) for lane in lanes])


def search_briefly(run: Run[P], search: Search, iterations: int, share: float = 0.1) -> None:
    """Run `search` on this thread for `iterations`, or that share of the time that is left."""
    _load(run, search, last_chance=lambda: None)
    until = math.inf if _is_counted(run) else run.clock.elapsed + share * run.remaining
    for _ in search.worker(0, iterations):
        if run.done or run.clock.elapsed > until:
            return


def portfolio(run: Run[P], make_search: Callable[[], Search], prove: Prove, effort: Effort) -> None:
    run.checkpoint()
    workers = run.settings.workers
    if _is_counted(run):
        # No step may depend on the clock, so the two simply follow one another.
        search_alone(run, make_search(), math.inf)
        if effort.proof_share:
            run.checkpoint()
            prove(workers, math.inf)
        return
    if effort.probe:
        prove(1, _PROBE_SECONDS)
        run.checkpoint()
    search = make_search()

    def last_chance() -> None:
        if effort.proof_share or effort.probe:
            prove(workers, _LAST_CHANCE_SECONDS)

    _load(run, search, last_chance)
    provers = max(1, workers // 2) if effort.proof_share == 1 else 1
    first, *others = (_Lane(run, search, n, None) for n in range(workers - provers + 1))
    share = effort.proof_share if others else min(effort.proof_share, _LONE_WORKERS_SHARE)
    alternate = partial(_alternate, run, first, partial(prove, provers), effort.patience, share)
    run.in_parallel([alternate, *(partial(lane.search, math.inf) for lane in others)])


class _Lane(Generic[P]):
    """One worker's search, which can be left and taken up again."""

    def __init__(self, run: Run[P], search: Search, number: int, iterations: int | None) -> None:
        self._run = run
        self._steps = search.worker(number, iterations)
        self._iterations = 0

    def search(self, patience: float) -> None:
        best, improved_at = self._run.best, self._iterations
        for iterations in self._steps:
            self._iterations = iterations
            if self._run.best is not best:
                best, improved_at = self._run.best, iterations
            if self._run.done or iterations - improved_at >= patience:
                return


def _alternate(
    run: Run[P], lane: _Lane[P], prove: Callable[[float], None], patience: int, share: float
) -> None:
    proving = 0.0
    while not run.done:
        lane.search(patience)
        earned = math.inf if share == 1 else share / (1 - share) * (run.clock.elapsed - proving)
        # A proof starts from nothing each time, so a turn is worth taking only if it is longer
        # than all before it.
        if earned - proving > max(proving, _PROBE_SECONDS) and not run.done:
            began = run.clock.elapsed
            prove(earned - proving)
            proving += run.clock.elapsed - began


def _load(run: Run[P], search: Search, last_chance: Callable[[], None]) -> None:
    from shopwright.solvers.core import compiling

    run.renew()
    run.checkpoint()
    compiling.load(run, search.load, last_chance)
    run.renew()
    run.checkpoint()


def _is_counted(run: Run[P]) -> bool:
    return run.settings.max_iterations is not None
