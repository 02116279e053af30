"""Validating a heuristic: trials on many problems, and the search for a small counterexample."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from os import PathLike
from typing import Any

from shopwright.files.problems import parse, read
from shopwright.lab.climbing import climb
from shopwright.lab.heuristics import heuristic_of
from shopwright.lab.instances import Generator
from shopwright.lab.reach import Patience, Sizing
from shopwright.lab.report import Validation
from shopwright.lab.shrinking import shrink as shrink_trial
from shopwright.lab.trials import FAULTS, Trial, TrialSettings, trial
from shopwright.models.core.errors import InputError, UnsupportedError, shown
from shopwright.models.core.problem import Problem
from shopwright.solvers.core.settings import seconds, valid_seed, whole
from shopwright.workers import template
from shopwright.workers.pool import Pool

_MOST_PROBLEMS = 10**6
_ITERATIONS_OF_A_METHOD = 10_000


def validate(
    heuristic: Callable[..., object] | str | Sequence[str],
    kind: str | None = None,
    *,
    count: int = 100,
    seed: int = 0,
    problems: Iterable[Problem | Mapping[str, object] | str | PathLike[str]] | None = None,
    vary: Mapping[str, Iterable[object]] | None = None,
    edge_cases: bool | Sequence[str] = False,
    max_gap: float | None = None,
    timeout: float = 10,
    time_limit: float = 10,
    grow: bool = False,
    max_iterations: int | None = _ITERATIONS_OF_A_METHOD,
    search: int = 0,
    shrink: float = 30,
    processes: int | None = None,
    cluster: str | None = None,
    on_progress: Callable[[int, int], object] | None = None,
    **options: object,
) -> Validation:
    """Try a heuristic on many problems, and hold each answer against an exact solve.

    Args:
        heuristic: A function from a problem to anything that `check` takes; "module:function";
            a method's name; or a program and its arguments, in a list.
        kind, count, seed, options: What to generate. An option that is a `range` is drawn from it.
        problems: Problems or their files, instead of generated ones.
        vary: Options to draw from a list for each problem.
        edge_cases: Names of edge cases for every third problem, or True for all that fit.
        max_gap: The largest gap that still passes; 0.05 is 5%.
        timeout, time_limit: Seconds for the heuristic, and for the exact solve, on one problem.
            At its default, the latter is cut on sizes at which it has been spent in vain.
        grow: Add jobs from problem to problem, for as long as the proofs stay quick.
        max_iterations: For a built-in method.
        search: How many more problems to try in a climb toward the worst ratio.
        shrink: Seconds to spend on making the counterexample smaller.
        processes, cluster: How many processes to use; the address of a Dask scheduler.
        on_progress: Called with the number of problems done, and their total.
    """
    timeout = seconds("timeout", timeout)
    patience = Patience(seconds("time_limit", time_limit))
    if not timeout:
        raise InputError("timeout: expected more than 0 seconds")
    if max_gap is not None and not (isinstance(max_gap, int | float) and max_gap >= 0):
        raise InputError(f"max_gap: expected a share of 0 or more, got {shown(max_gap)}")
    if max_iterations is not None:
        max_iterations = whole("max_iterations", max_iterations, 0, 10**18)
    search, shrink = whole("search", search, 0, _MOST_PROBLEMS), seconds("shrink", shrink)
    candidate, seed = heuristic_of(heuristic), valid_seed(seed)
    if cluster is None:
        template.prepare()
    generator = None
    if problems is not None and not (options or vary or edge_cases):
        chosen = _given(problems, kind)
    elif problems is None and kind is not None:
        count = whole("count", count, 1, _MOST_PROBLEMS)
        generator = Generator(kind, seed, options, vary or {}, edge_cases)
        chosen = list(map(generator.problem, range(count)))
    else:
        raise InputError("expected either a 'kind' to generate with its options, or 'problems'")
    if grow and (generator is None or not generator.leaves_jobs_open):
        raise InputError("grow: expected a 'kind' to generate, without a number of jobs")

    settings = TrialSettings(candidate, timeout, patience.full, max_iterations, seed)
    validator = _Validator(settings, max_gap, patience)
    if generator is not None and generator.leaves_jobs_open and (grow or patience.adapts):
        validator.resize(generator, Sizing(len(chosen[0].job_names), patience.full, grow))
    with Pool(processes, cluster, forks=True) as pool:
        try:
            validator.run(pool, chosen, on_progress or (lambda *_: None))
            validator.find_counterexample(pool, search, shrink)
        except KeyboardInterrupt:
            validator.interrupted = True
    return validator.report()


def _given(problems: object, kind: str | None) -> list[Problem]:
    is_single = isinstance(problems, Problem | str | PathLike | Mapping)
    items = problems if isinstance(problems, Iterable) and not is_single else [problems]

    def one(item: Any) -> Problem:
        if isinstance(item, Problem):
            return item
        return parse(item) if isinstance(item, Mapping) else read(item, kind)

    if not (found := list(map(one, items))):
        raise InputError("problems: expected at least one")
    return found


class _Validator:
    """Keeps all that has been found so far, so that Ctrl-C loses none of it."""

    def __init__(self, settings: TrialSettings, max_gap: float | None, patience: Patience) -> None:
        self._settings, self._max_gap, self._patience = settings, max_gap, patience
        self._resizing: tuple[Generator, Sizing] | None = None
        self._trials: dict[int, Trial] = {}
        self._climbed: Trial | None = None
        self._shrunk: Trial | None = None
        self.interrupted = False

    def resize(self, generator: Generator, sizing: Sizing) -> None:
        """Make each problem anew if the number of jobs has changed by its turn."""
        self._resizing = generator, sizing

    def run(
        self, pool: Pool, problems: Sequence[Problem], on_progress: Callable[[int, int], object]
    ) -> None:
        jobs: list[int] = []
        for number, done in self._tried(pool, self._sized(problems, jobs)):
            self._trials[number] = done
            if self._resizing is not None:
                self._resizing[1].record(done, jobs[number])
            on_progress(len(self._trials), len(problems))
        if all(done.finding == "skipped" for done in self._trials.values()):
            reason = self._trials[0].message
            raise UnsupportedError(f"none of the problems could be tried: {reason}")

    def find_counterexample(self, pool: Pool, steps: int, seconds: float) -> None:
        def run_trials(problems: Sequence[Problem]) -> list[Trial]:
            done = dict(self._tried(pool, problems))
            return [done[number] for number in range(len(problems))]

        trials, seed = self._in_order(), self._settings.seed
        if not any(done.finding in FAULTS for done in trials):
            climb(trials, run_trials, steps, seed, partial(setattr, self, "_climbed"))
        if (worst := self._worst()) is None:
            return
        # A smaller problem must keep the gap that the search found, or still exceed `max_gap`.
        gap, failing = worst.least_gap or 0, math.nextafter(self._max_gap or 0, math.inf)
        least_gap = gap if self._climbed else failing if gap >= failing else 0
        until, on_smaller = time.monotonic() + seconds, partial(setattr, self, "_shrunk")
        shrink_trial(worst, run_trials, pool.size, least_gap, until, on_smaller)

    def report(self) -> Validation:
        name, trials = self._settings.heuristic.name, tuple(self._in_order())
        smallest = self._shrunk or self._worst()
        return Validation(name, trials, self._climbed, smallest, self._max_gap, self.interrupted)

    def _sized(self, problems: Sequence[Problem], jobs: list[int]) -> Iterator[Problem]:
        """`jobs` gets the number that each is made with."""
        if self._resizing is None:
            yield from problems
            return
        generator, sizing = self._resizing
        first = sizing.jobs
        for number, problem in enumerate(problems):
            jobs.append(sizing.jobs)
            # The other options may rule that number out.
            with suppress(InputError):
                problem = (
                    problem if sizing.jobs == first else generator.problem(number, sizing.jobs)
                )
            yield problem

    def _tried(self, pool: Pool, problems: Iterable[Problem]) -> Iterator[tuple[int, Trial]]:
        settings, patience = self._settings, self._patience
        tasks = ((settings._replace(time_limit=patience.seconds_for(p)), p) for p in problems)
        # A problem that waits in a queue cannot learn from those before it.
        for number, done in pool.map_unordered(trial, tasks, queues=lambda: patience.is_brisk):
            patience.record(done)
            yield number, done

    def _in_order(self) -> list[Trial]:
        return [self._trials[number] for number in sorted(self._trials)]

    def _worst(self) -> Trial | None:
        """A fault comes before any gap."""
        trials = [*filter(None, [self._climbed]), *self._in_order()]
        faulty = (trial for fault in FAULTS for trial in trials if trial.finding == fault)
        beaten = (trial for trial in trials if trial.finding == "suboptimal")
        return next(faulty, None) or max(beaten, key=lambda t: t.least_gap or 0, default=None)
