"""The guides for each kind of line, from a few numbers that were tuned on random lines."""

from typing import NamedTuple

import numpy as np

from shopwright.models.line.instance import FlowShopInstance
from shopwright.solvers.flow_shop.beam.arrays import PLACED, Doubles, Floats, ScaledLine
from shopwright.solvers.flow_shop.beam.scoring import Guide
from shopwright.solvers.search.kernels import Ints

_PENALTY = 2.0
"""For each job and machine, since the shares grow with the makespan too."""
_LEAST_HEADROOM = 0.5
_HEADROOM = 0.08
"""With a target out of reach no node has slack, so it is this part of the gap above the limit."""


class Recipe(NamedTuple):
    """What a `Guide` is made from. Times are in mean operations."""

    rate: float = 0
    """The sum of the machines' rates."""
    tilt: float = 0
    """How much more the first machines count at the start, and the last ones at the end."""
    lean: float = 0
    """How much more the first machines count throughout."""
    regret: float = 1
    share: float = 0
    damping: float = 1
    guard: float = 0
    margin: float = 0
    """For each square root of the jobs that are left."""
    softness: float = 1
    back: float = 0
    """The part of the jobs that is first placed at the back; at a half, the sides take turns."""
    growth: float = 0
    """The power of the part of the jobs that is left, by which the guard is divided."""
    pressure: float = 1
    blur: float = 1
    """By about how much a job's end may differ from that in the best sequence."""
    dominance: float = 1.5

    def varied(self, rng: np.random.Generator) -> "Recipe":
        """So that a pass does not repeat an earlier one."""
        tilt, lean, pressure, share, guard = rng.uniform(0.85, 1.15, 5).tolist()
        return self._replace(
            tilt=tilt * self.tilt,
            lean=lean * self.lean,
            pressure=pressure * self.pressure,
            share=share * self.share,
            guard=guard * self.guard,
        )


_PLAIN = [
    Recipe(share=share, damping=damping, guard=1, softness=0.3, back=0.5, growth=0.3, lean=lean)
    for share, damping, lean in (
        *((0.035, 1, -0.3), (0.06, 2, -0.3), (0.1, 0.5, -0.5)),
        *((0.022, 0.3, -0.2), (0.05, 10, -0.2), (0.16, 1.5, -0.3)),
    )
]
_BLOCKING = [
    Recipe(rate=1, tilt=0.45, share=0.001, guard=guard, margin=0.3, back=back)
    for guard, back in ((0.1, 0.27), (0.3, 0.15), (0.1, 0.4), (0.5, 0.3))
]
_CHANGEOVERS = [
    Recipe(rate=1, tilt=tilt, share=0.006, damping=0.4, guard=0.7, margin=margin, back=back)
    for tilt, margin, back in ((3.5, 1.5, 0.17), (2, 0.5, 0.3), (3.5, 0.5, 0.1), (2, 1.5, 0.4))
]
_SUMS = [
    Recipe(rate=rate, tilt=tilt, lean=lean, regret=regret)
    for rate, tilt, lean, regret in (
        *((1.1, 2.5, 0.15, 1.2), (1.3, 1.5, 0, 1), (0.9, 2, 0.4, 1.4)),
        *((0.8, 3, 0, 1), (1.3, 1, 0.4, 0.8), (1, 0, 0.1, 1.6)),
    )
]
_DUE_DATES = [
    Recipe(rate=rate, tilt=2, lean=0.15, pressure=pressure, blur=blur)
    for rate, pressure, blur in (
        *((1, 1, 3), (1.5, 0.6, 2), (0.7, 1, 1)),
        *((0.7, 1.4, 2), (1, 0.7, 6), (0.5, 0.8, 3)),
    )
]


def recipes_for(line: FlowShopInstance) -> list[Recipe]:
    """From the safest guess on."""
    if not line.objective.is_makespan:
        return _DUE_DATES if line.objective.needs_due else _SUMS
    recipes = _CHANGEOVERS if line.changeovers else _BLOCKING if line.buffers else _PLAIN
    is_reversible = not (line.releases.any() or line.no_wait or (line.changeovers and line.buffers))
    return recipes if is_reversible else [recipe._replace(back=0) for recipe in recipes]


def guide_for(line: ScaledLine, recipe: Recipe, limit: float = 0, bound: float = 0) -> Guide:
    """For the makespan, `limit` is the value to aim at and `bound` the run's, in ticks."""
    jobs, left = line.jobs, np.arange(line.jobs, 0, -1)
    turns = np.arange(jobs) % 2 if recipe.back == 0.5 else np.arange(jobs) < int(recipe.back * jobs)
    placed = np.array([(1 - turns).cumsum(), turns.cumsum()]).T
    target = (limit + _HEADROOM * (limit - bound)) / line.unit + _LEAST_HEADROOM if limit else 0
    shares = _leaning(line, np.array(recipe.lean)) * line.machines * recipe.share
    return Guide(
        sides=turns.astype(np.int64),
        rates=_single(recipe.rate * _rates(line, recipe, placed)),
        lags=np.zeros(jobs, np.float32),
        regret=np.float32(recipe.regret),
        shares=_single(shares * (target or jobs + line.machines)),
        damping=np.float32(recipe.damping),
        guards=_single(recipe.guard * (jobs / left) ** recipe.growth),
        targets=_single(np.full(jobs, 0 if recipe.margin else target)),
        margins=_single(recipe.margin * (np.sqrt(left) + 5)),
        softness=np.float32(recipe.softness),
        limit=np.float32(limit / line.unit if limit else PLACED),
        penalty=np.float32(_PENALTY * (jobs + line.machines)),
        pressures=np.zeros(jobs, np.float32),
        outlooks=np.zeros((0, 0), np.float32),
        tenure=0,
        dominance=np.float32(recipe.dominance),
    )


def _rates(line: ScaledLine, recipe: Recipe, placed: Ints) -> Doubles:
    """The longest path runs from the first machine at the start to the last at the end, and idle
    time costs most where that path is likely to be."""
    near_start, near_end = (np.exp(-2 * k / line.machines) for k in (placed, line.jobs - placed))
    near_end *= line.makespan_weight
    return _leaning(line, recipe.lean + recipe.tilt * (near_start - near_end))


def _leaning(line: ScaledLine, slopes: Doubles) -> Doubles:
    """For each slope, weights of the machines that add up to 1 and fall along the line."""
    weights = np.exp(slopes[..., None] * np.linspace(1, -1, line.machines))
    shares: Doubles = weights / weights.sum(axis=-1, keepdims=True)
    return shares


def _single(values: Doubles) -> Floats:
    return np.ascontiguousarray(values, np.float32)
