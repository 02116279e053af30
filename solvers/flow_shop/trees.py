"""The flow shop's three branch and bounds as methods, and the lines that each takes."""

from shopwright.models.core.features import features
from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.solvers.core.kind import Method, lazily
from shopwright.solvers.core.portfolio import Mixture, Search
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.size_limits import too_many
from shopwright.solvers.search.line import size_limits
from shopwright.solvers.search.methods import searching
from shopwright.solvers.search.term_weights import LINE_KERNEL_OBJECTIVES
from shopwright.solvers.search.tree.search import BranchAndBound

_Run = Run[Permutation]

_MOST_JOBS_AS_BITS = 62
_MOST_TARDY_CANDIDATES = 500

_two_ended = lazily("solvers.flow_shop.two_ended", "tree")
_urgent_first = lazily("solvers.flow_shop.urgent_first", "UrgentFirst")
_forward = lazily("solvers.flow_shop.forward", "tree")
_tardy_sets = lazily("solvers.flow_shop.tardy_sets", "tree")


def two_ended(line: FlowShopInstance, run: _Run) -> Search:
    whole = BranchAndBound(_two_ended(line), run)
    return whole if line.is_plain else Mixture([(whole, 0.5), (_urgent_first(line, run), 0.5)])


def forward(line: FlowShopInstance, run: _Run) -> Search:
    return BranchAndBound(_forward(line), run)


def tardy_sets(line: FlowShopInstance, run: _Run) -> Search:
    return BranchAndBound(_tardy_sets(line), run)


def _tardy_limits(line: FlowShopInstance) -> str | None:
    if line.objective.name != "tardy_jobs":
        return "it is for the objective 'tardy_jobs'"
    return too_many(line.jobs, _MOST_TARDY_CANDIDATES, "jobs")


TWO_ENDED = Method(
    "branch_and_bound",
    "two-ended, for the makespan or the maximum lateness",
    searching(two_ended),
    features("release", "objective=max_lateness", "objective=max_tardiness"),
    size_limits.table_limits,
    exact=True,
)
FORWARD = Method(
    "forward_branch_and_bound",
    "with dominance among beginnings, for any objective",
    searching(forward),
    LINE_KERNEL_OBJECTIVES
    | {"release", "no_wait", "deadline", "changeovers", "buffers", "priorities"},
    lambda line: too_many(line.jobs, _MOST_JOBS_AS_BITS, "jobs"),
    exact=True,
)
TARDY_SETS = Method(
    "tardy_sets",
    "branch and bound on which jobs are late",
    searching(tardy_sets),
    features("release", "objective=tardy_jobs"),
    _tardy_limits,
    exact=True,
)
