"""The CP-SAT back end."""

import math
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from shopwright.models.core.errors import SolverError, UnsupportedError
from shopwright.models.core.formulation import CpFormulation
from shopwright.models.core.instance import Instance, P
from shopwright.models.core.times import Exact
from shopwright.solvers.backends import cpsat_options
from shopwright.solvers.backends.dialects import CP_SAT
from shopwright.solvers.backends.order_literals import with_order_literals
from shopwright.solvers.backends.solver_options import STOPPED_AT_GAP, Options, translated
from shopwright.solvers.core.kind import I, Kind
from shopwright.solvers.core.run import Run, Worker

_POLL_SECONDS = 0.01
_NO_SCHEDULE = "CP-SAT proved that no schedule exists"
# With times of 10^8 beside times of 2, OR-Tools 9.15 has cut off the optimum by one tick.
_LARGEST_HORIZON_FOR_CUTS = 10**6
# With times whose square overflows 64 bits, what it infers from constraints that hold only in one
# order has made a feasible shop infeasible.
_LARGEST_HORIZON_FOR_ORDERS = 10**9


class Answer(NamedTuple):
    """`values` are those of the best solution, if there is one; `bound` is on the objective."""

    solver: cp_model.CpSolver
    values: Sequence[int] | None
    bound: int | None
    optimal: bool
    infeasible: bool


class _Solutions(cp_model.CpSolverSolutionCallback):
    def __init__(self, on_solution: Callable[[Sequence[int]], None]) -> None:
        super().__init__()
        self._on_solution = on_solution
        self.failure: Exception | None = None

    def on_solution_callback(self) -> None:
        # An exception that reached one of CP-SAT's own threads would abort the process.
        try:
            self._on_solution(list(self.response_proto.solution))
        except Exception as failure:
            self.failure = failure
            self.stop_search()


def run_model(
    model: cp_model.CpModel,
    run: Run[P],
    parameters: Mapping[str, object],
    *,
    on_solution: Callable[[Sequence[int]], None] = lambda _: None,
    on_bound: Callable[[int], None] = lambda _: None,
    give_up: Callable[[], bool] = lambda: False,
    configured: bool = False,
) -> Answer:
    """Solve until CP-SAT is finished, the run is over, or `give_up` says so.

    If it is `configured`, it gets the user's options and log. Should an option void the proof, no
    bound and no verdict comes back, and `run.message` says why.
    """
    if fault := model.validate():
        raise UnsupportedError(f"CP-SAT cannot take this model: {fault.splitlines()[0][:200]}")
    run.checkpoint()
    parameters, variables = dict(parameters), len(model.proto.variables)
    if parameters.pop("order_literals", False):
        model = with_order_literals(model, run.checkpoint)
    solver, options = _solver(run, parameters, configured)
    run.note_doubt(options.doubt)
    solutions = _Solutions(lambda values: on_solution(values[:variables]))
    bounds: list[float] = []
    if not options.doubt:
        solver.best_bound_callback = bounds.append
    # The lines wait here, so that the user's function never runs on one of CP-SAT's threads.
    lines: deque[str] = deque()
    log = run.settings.log if configured else None
    if log is not None:
        solver.parameters.log_search_progress, solver.parameters.log_to_stdout = True, False
        solver.log_callback = lines.append

    def pass_log_on() -> None:
        while log is not None and lines:
            for line in lines.popleft().splitlines() or [""]:
                log(line)

    statuses: list[Any] = []
    worker = Worker(run, lambda: statuses.append(solver.solve(model, solutions)))
    try:
        while not worker.finished.wait(_POLL_SECONDS):
            pass_log_on()
            if bounds and math.isfinite(bounds[-1]):
                on_bound(_whole(bounds[-1]))
            if run.done or give_up():
                solver.stop_search()
    finally:
        # Repeated, because a request that comes before the search has begun is lost.
        while not worker.finished.is_set():
            solver.stop_search()
            worker.finished.wait(_POLL_SECONDS)
    worker.reraise()
    pass_log_on()
    if solutions.failure is not None:
        raise solutions.failure
    (status,) = statuses
    if status == cp_model.MODEL_INVALID:
        raise SolverError(f"CP-SAT rejected the model: {solver.solution_info()}")
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        values = list(solver.response_proto.solution)[:variables]
        if options.doubt:
            return Answer(solver, values, None, False, False)
        bound, optimal = _whole(solver.best_objective_bound), status == cp_model.OPTIMAL
        if optimal and options.has_gap and bound != _whole(solver.objective_value):
            run.message, optimal = STOPPED_AT_GAP, False
        return Answer(solver, values, bound, optimal, False)
    # Without a solution, the response's bound may be a default of 0 that nothing has proved.
    proved = [bound for bound in bounds if math.isfinite(bound)]
    last = _whole(proved[-1]) if proved else None
    return Answer(solver, None, last, False, status == cp_model.INFEASIBLE and not options.doubt)


def _whole(bound: float) -> int:
    """Presolve may scale the objective, and a bound of 57 then comes back as 56.99999999999999."""
    return math.floor(bound + 0.01)


def parameters_for(kind: Kind[I, P], instance: I, workers: int) -> dict[str, object]:
    own = kind.cp_parameters(instance, workers)
    return {"num_workers": workers, **own, **guards_for(instance.horizon)}


def guards_for(horizon: Exact) -> dict[str, object]:
    """What has to be off in a model whose times can be this large."""
    guards: dict[str, object] = {"cut_level": 0} if horizon > _LARGEST_HORIZON_FOR_CUTS else {}
    if horizon > _LARGEST_HORIZON_FOR_ORDERS:
        guards |= {"auto_detect_greater_than_at_least_one_of": False, "order_literals": False}
    return guards


def _solver(
    run: Run[P], parameters: Mapping[str, object], configured: bool
) -> tuple[cp_model.CpSolver, Options]:
    own: dict[Any, object] = {
        # CP-SAT would replace the process's Ctrl-C handler.
        "catch_sigint_signal": False,
        # This step of presolve adds up coefficients in 32 bits (google/or-tools#5293).
        "presolve_inclusion_work_limit": 0,
        # With this, some workers of a large portfolio use strong propagation, which has aborted
        # the process and cut off the optimum.
        "use_dual_scheduling_heuristics": False,
        CP_SAT.nodes: run.settings.max_iterations,
        **parameters,
    }
    given = run.settings.solver_options if configured else {}
    tick = 1 / run.instance.measure.scale.ticks_per_unit
    solver, options = cp_model.CpSolver(), translated(CP_SAT, run.settings, given, own, tick)
    cpsat_options.apply(options.values, solver)
    return solver, options


def optimise(
    kind: Kind[I, P], instance: I, run: Run[P], configured: bool = False, **parameters: object
) -> None:
    """Solve the kind's model, hinted with the run's best plan.

    The plan also stays in the run, since presolve may drop a hint (google/or-tools#4693).
    """
    plan = run.best
    formulation = kind.build_cp(instance, kind.window(instance, run, plan), run.checkpoint)
    if plan is not None:
        formulation.warm_start(plan)

    def offer(values: Sequence[int]) -> None:
        run.offer(_plan(instance, formulation, values))

    parameters |= parameters_for(kind, instance, run.settings.workers)
    answer = run_model(
        formulation.model,
        run,
        parameters,
        on_solution=offer,
        on_bound=run.raise_bound,
        configured=configured,
    )
    if answer.values is not None:
        offer(answer.values)
    if answer.infeasible:
        run.prove_infeasible(_NO_SCHEDULE)
    elif answer.bound is not None:
        run.raise_bound(answer.bound)


def beat(kind: Kind[I, P], instance: I, run: Run[P], workers: int, seconds: float) -> None:
    """Look for a plan that is better than the run's best; if there is none, that one is optimal.

    CP-SAT takes no news while it runs, so it gives up when another worker finds a better plan.
    """
    plan = run.best
    run.checkpoint()
    began = time.perf_counter()
    formulation = kind.build_cp(instance, kind.window(instance, run, plan), run.checkpoint)
    own_best = math.inf if plan is None else plan.objective
    if plan is not None:
        formulation.model.add(formulation.objective < plan.objective)

    def offer(values: Sequence[int]) -> None:
        nonlocal own_best
        found = _plan(instance, formulation, values)
        own_best = min(own_best, found.objective)
        run.offer(found)

    def raise_bound(bound: Exact) -> None:
        run.raise_bound(bound if plan is None else min(bound, plan.objective))

    def give_up() -> bool:
        overtaken = run.best is not None and run.best.objective < own_best
        return overtaken or time.perf_counter() > began + seconds

    answer = run_model(
        formulation.model,
        run,
        parameters_for(kind, instance, workers),
        on_solution=offer,
        on_bound=raise_bound,
        give_up=give_up,
    )
    if answer.values is not None:
        offer(answer.values)
    if answer.infeasible and plan is None:
        run.prove_infeasible(_NO_SCHEDULE)
    elif answer.infeasible and plan is not None:
        raise_bound(plan.objective)
    elif answer.bound is not None:
        raise_bound(answer.bound)


def _plan(instance: Instance[P], formulation: CpFormulation[P], values: Sequence[int]) -> P:
    """A solution with its needless idle time squeezed out."""
    return instance.plan(formulation.solution(values))
