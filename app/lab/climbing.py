"""Climbing toward the worst ratio: change a few numbers, and keep the change unless it helps."""

import random
from collections import defaultdict
from collections.abc import Callable, Sequence

from shopwright.lab import edits
from shopwright.lab.shrinking import Try
from shopwright.lab.trials import FAULTS, Trial
from shopwright.models.core.problem import Problem
from shopwright.models.core.times import Number, decimals

# Fixed, so that the outcome does not depend on the number of processes.
_BATCH = 8
_MOST_CHANGES = 3


def climb(
    trials: Sequence[Trial], tried: Try, steps: int, seed: int, on_worse: Callable[[Trial], None]
) -> None:
    """From the worst of `trials`. Each number stays within what its field has in them."""
    rated = [trial for trial in trials if trial.least_gap is not None]
    if not rated:
        return
    rng, ranges = random.Random(seed), _ranges([trial.problem for trial in trials])
    worst = max(rated, key=lambda trial: trial.least_gap or 0)
    for done in range(0, steps, _BATCH):
        problems = [_mutated(worst.problem, ranges, rng) for _ in range(min(_BATCH, steps - done))]
        for trial in tried(problems):
            if trial.finding in FAULTS:
                on_worse(trial)
                return
            if trial.least_gap is not None and trial.least_gap >= (worst.least_gap or 0):
                on_worse(worst := trial)


def _ranges(problems: Sequence[Problem]) -> dict[tuple[str, ...], tuple[Number, Number, int]]:
    """The least, the most, and the decimal places."""
    seen = defaultdict(set)
    for problem in problems:
        for place in edits.numbers(problem):
            seen[place.fields].add(place.value)
    return {name: (min(own), max(own), max(map(decimals, own))) for name, own in seen.items()}


def _mutated(
    problem: Problem, ranges: dict[tuple[str, ...], tuple[Number, Number, int]], rng: random.Random
) -> Problem:
    """Worst cases tend to lie at the extremes, so half the changes go there."""
    data = problem.to_dict()
    numbers = [p for p in edits.numbers(problem) if ranges[p.fields][0] < ranges[p.fields][1]]
    for _ in range(100 * bool(numbers)):
        changes = []
        for path, number, fields, _ in rng.choices(numbers, k=rng.randint(1, _MOST_CHANGES)):
            low, high, places = ranges[fields]
            near = rng.gauss(number, (high - low) / 8)
            value = rng.choice([low, high, rng.uniform(low, high), min(high, max(low, near))])
            changes.append((path, round(value, places or None)))
        if (mutated := edits.parsed(problem, edits.changed(data, *changes))) not in (None, problem):
            return mutated
    return problem
