"""The sorting rules that are exact on one machine. Each takes O(n log n)."""

from fractions import Fraction
from heapq import heappush, heappushpop

import numpy as np

from shopwright.models.line.instance import FlowShopInstance


def smith(line: FlowShopInstance) -> list[int]:
    """1||ΣwC: the least time for its weight first (Smith 1956)."""
    times, weights = line.times[:, 0].tolist(), line.objective.weights
    counted = (j for j in range(line.jobs) if weights[j])
    return followed_by_the_rest(sorted(counted, key=lambda j: Fraction(times[j], weights[j])), line)


def jackson(line: FlowShopInstance) -> list[int]:
    """1||Lmax: the earliest due date first (Jackson 1955). Its mirror image, the earliest release
    first, solves 1|r|Cmax."""
    order: list[int] = np.lexsort((line.releases, line.dues)).tolist()
    return order


def moore(line: FlowShopInstance) -> list[int]:
    """1||ΣU: take the jobs by due date, and when one is late, give up the longest so far (Moore
    1968)."""
    times, dues, dated = line.times[:, 0].tolist(), line.objective.dues, by_due_date(line)
    kept: list[tuple[int, int]] = []
    now = 0
    for j in dated:
        now += times[j]
        if now <= dues[j]:
            heappush(kept, (-times[j], j))
        else:
            now += heappushpop(kept, (-times[j], j))[0]
    on_time = {j for _, j in kept}
    return followed_by_the_rest([j for j in dated if j in on_time], line)


def by_due_date(line: FlowShopInstance) -> list[int]:
    """The jobs that cost something if they are late."""
    dated, weights = line.objective.dated, line.objective.weights
    return sorted((j for j in dated if weights[j]), key=dated.__getitem__)


def followed_by_the_rest(first: list[int], line: FlowShopInstance) -> list[int]:
    placed = set(first)
    return first + [j for j in jackson(line) if j not in placed]
