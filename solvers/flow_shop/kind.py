"""The flow shop's entry in the registry. Pyomo, OR-Tools and Numba are imported on first use."""

from collections.abc import Callable, Iterator
from itertools import permutations

from shopwright.models.flow_shop import report
from shopwright.models.flow_shop.check import check
from shopwright.models.flow_shop.generate import generate
from shopwright.models.flow_shop.instance import Line, Order
from shopwright.models.flow_shop.problem import FlowShop
from shopwright.models.line.names import LineNames
from shopwright.solvers.core.kind import Kind, Method, lazily
from shopwright.solvers.core.portfolio import search_method
from shopwright.solvers.core.refusals import too_many
from shopwright.solvers.core.run import Run
from shopwright.solvers.flow_shop import bounds, strategy
from shopwright.solvers.flow_shop.strategy import MOST_JOBS_IN_TABLES
from shopwright.solvers.search import exact
from shopwright.solvers.search.baselines.methods import baselines
from shopwright.solvers.search.line import neh

_MOST_MIP_TERMS = 1_000_000
_MOST_ENUMERATED_JOBS = 9


def positional_refusal(line: LineNames) -> str | None:
    return too_many(line.jobs * line.size, _MOST_MIP_TERMS, "terms for the jobs' times")


def enumeration_refusal(line: LineNames) -> str | None:
    return too_many(line.jobs, _MOST_ENUMERATED_JOBS, "jobs")


def patience(line: LineNames) -> int:
    return 20 * line.jobs**4


def _all_orders(line: Line) -> Iterator[Order]:
    return map(line.evaluate, permutations(range(line.jobs)))


def _needs(
    *, no_wait: bool = False, machines: range | None = None, most_jobs: int | None = None
) -> Callable[[Line], str | None]:
    """The refusal of a method for the makespan without releases."""

    def refusal(line: Line) -> str | None:
        if line.objective != "makespan":
            return f"it minimises the makespan, and 'objective' is {line.objective}"
        if line.releases.any():
            return "it cannot honour 'release'"
        if line.no_wait != no_wait:
            return (
                "it needs 'no_wait' and two machines or more"
                if no_wait
                else "it cannot honour 'no_wait'"
            )
        if machines is not None and line.machines not in machines:
            return f"it is for two machines, and there are {line.machines}"
        return None if most_jobs is None else too_many(line.jobs, most_jobs, "jobs")

    return refusal


def _by_campbell_dudek_smith(kind: Kind[Line, Order], line: Line, run: Run[Order]) -> None:
    run.raise_bound(kind.lower_bound(line))
    strategy.offer_campbell_dudek_smith(line, run)


FLOW_SHOP: Kind[Line, Order] = Kind(
    name="flow_shop",
    problem=FlowShop,
    check=check,
    check_seconds=3e-5,
    generate=generate,
    prepare=Line,
    bounds={"one_job": bounds.one_job, "one_machine": bounds.one_machine},
    construct=strategy.construct,
    improve=strategy.improve,
    build_mip=lazily("flow_shop.mip", "FlowShopMip"),
    remarks=report.remarks,
    drawing=report.drawing,
    build_cp=lazily("flow_shop.cp", "FlowShopCp"),
    cp_parameters=strategy.cp_parameters,
    methods=[
        exact.auto("the best of the algorithms below for the case", strategy.auto),
        exact.cp("pairwise or circuit model on CP-SAT", strategy.cp_refusal),
        exact.mip("positional Pyomo model on HiGHS", positional_refusal),
        exact.enumeration("every sequence of a tiny shop", _all_orders, enumeration_refusal),
        Method(
            "branch_and_bound",
            "two-ended, for the makespan",
            search_method(strategy.tree),
            exact=True,
            refusal=_needs(most_jobs=MOST_JOBS_IN_TABLES),
        ),
        Method(
            "johnson",
            "the makespan on two machines",
            strategy.by_johnson,
            exact=True,
            refusal=_needs(machines=range(3)),
        ),
        Method(
            "gilmore_gomory",
            "the no-wait makespan on two machines",
            strategy.by_gilmore_gomory,
            exact=True,
            refusal=_needs(no_wait=True, machines=range(3)),
        ),
        Method(
            "iterated_greedy",
            "search by insertions, for any objective",
            search_method(neh.search, patience),
        ),
        Method(
            "beam",
            "iterative beam search, for the makespan",
            search_method(strategy.beam, patience),
            refusal=_needs(most_jobs=MOST_JOBS_IN_TABLES),
        ),
        Method(
            "tour_search",
            "local search for the no-wait makespan",
            search_method(strategy.tour_search, patience),
            refusal=_needs(no_wait=True, most_jobs=MOST_JOBS_IN_TABLES),
        ),
        Method("neh", "insertion of one job after another", strategy.by_neh),
        Method(
            "campbell_dudek_smith",
            "Johnson's rule on merged machines",
            _by_campbell_dudek_smith,
            refusal=_needs(),
        ),
        *baselines("flow_shop.baseline", patience, machines=False),
    ],
)
