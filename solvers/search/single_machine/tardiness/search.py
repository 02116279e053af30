"""A schedule by local search, a bound from prices, and then the branch and bound beside both."""

from collections.abc import Callable, Sequence

import numpy as np

from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.solvers.core.portfolio import Mixture, search_alone, search_briefly
from shopwright.solvers.core.run import Run
from shopwright.solvers.search.single_machine.tardiness import ascent, tree
from shopwright.solvers.search.single_machine.tardiness.instance import Reduction, with_windows
from shopwright.solvers.search.single_machine.tardiness.local_search import LocalSearch
from shopwright.solvers.search.tree.search import BranchAndBound

_FIRST_MOVES_PER_JOB = 30


def solve(line: FlowShopInstance, run: Run[Permutation], reduction: Reduction) -> None:
    """The run has to have a plan, and the reduction some jobs."""
    jobs = with_windows(reduction.jobs, run.checkpoint)
    count, most = len(jobs.times), run.settings.max_iterations

    def plan(order: Sequence[int]) -> Permutation:
        return line.evaluate(reduction.whole(order))

    def from_the_best() -> np.ndarray:
        assert run.best is not None
        return reduction.part(run.best.jobs)

    def local_search(start: Callable[[], np.ndarray]) -> LocalSearch:
        return LocalSearch(jobs, start, lambda order: run.offer(plan(order)), run.seed_for)

    def within_limit(iterations: int) -> int:
        return iterations if most is None else min(most, iterations)

    moves, prices = within_limit(_FIRST_MOVES_PER_JOB * count), ascent.Ascent(jobs, run)
    search_briefly(run, local_search(from_the_best), moves)
    search_briefly(run, prices, within_limit(ascent.ITERATIONS), share=0.6)
    middles = 2 * prices.ends - jobs.times
    search_briefly(run, local_search(lambda: np.argsort(middles, kind="stable")), moves, share=0.3)
    share = 0.9 if count <= tree.MOST_JOBS_IN_MEMORY else 0.2
    proof = BranchAndBound(tree.tree(jobs, prices.prices, plan), run)
    search_alone(run, Mixture([(proof, share), (local_search(from_the_best), 1 - share)]), np.inf)
