"""What each of the solvers' tuning settings gains. Prints Markdown.

The models that a solve hands to CP-SAT are solved again on one worker: with all their settings,
and with one at a time back at its default. HiGHS's are measured on whole solves. Times
are CPU seconds, so other load matters little.
"""

import argparse
import threading
import time
from contextlib import suppress
from functools import partial
from statistics import mean
from typing import NamedTuple
from unittest import mock

import harness
import highspy
from ortools.sat.python import cp_model

import shopwright as sw
from shopwright.solvers.backends import cpsat

# The user's choices, and the settings that avoid a fault, whatever they cost.
NOT_TUNING = {
    *("num_workers", "random_seed"),
    *("catch_sigint_signal", "presolve_inclusion_work_limit", "use_dual_scheduling_heuristics"),
}


def generated(kind: str, jobs: int, machines: int, **options):
    return partial(sw.generate, kind, jobs=jobs, machines=machines, **options)


FAMILIES = {
    "job_shop": generated("job_shop", 12, 12),
    "tardiness": generated("job_shop", 7, 6, objective="total_tardiness"),
    "flexible": generated("job_shop", 10, 5, flexibility=0.3),
    "waiting": generated("job_shop", 7, 5, objective="earliness_tardiness"),
    "idle": generated("job_shop", 5, 4, objective="total_idle"),
    "flow_shop": generated("flow_shop", 12, 5),
    "no_wait": generated("flow_shop", 50, 10, no_wait=True),
    "operators": generated("operator_flow_shop", 5, 4),
    "cell_tour": generated("cyclic_cell", 50, 1),
    "fuzzy_job_shop": generated("fuzzy_job_shop", 8, 6),
}
# Problems, the method, and the option that it sets.
HIGHS_FAMILIES = {
    "mip": (generated("job_shop", 3, 3), "mip", "mip_heuristic_run_feasibility_jump"),
    "allocation_lp": (generated("resource_flow_shop", 20, 5), "lp", "presolve"),
}
# Their solves are short.
HIGHS_REPEATS = 10


class Call(NamedTuple):
    model: cp_model.CpModel
    without_order_literals: cp_model.CpModel
    settings: list[str]
    """Lines in CP-SAT's text format."""

    def tuning(self) -> list[str]:
        own = [line for line in self.settings if line.partition(":")[0] not in NOT_TUNING]
        return own + ["order_literals"] * (self.model is not self.without_order_literals)


class CapturedError(Exception):
    """Ends a solve once its model is known."""


def calls(problem: sw.Problem, is_cold: bool) -> list[Call]:
    """The call of CP-SAT by the method `cp`; none if the warm start already meets the bound."""
    found, plain, with_order_literals = [], [], cpsat.with_order_literals

    def add_literals(model, checkpoint):
        plain.append(model)
        return with_order_literals(model, checkpoint)

    def capture(solver, model, _):
        settings = str(solver.parameters).splitlines()
        found.append(Call(model, plain.pop() if plain else model, settings))
        raise CapturedError

    with (
        mock.patch.object(cp_model.CpSolver, "solve", capture),
        mock.patch.object(cpsat, "with_order_literals", add_literals),
        suppress(CapturedError),
    ):
        sw.solve(problem, "cp", workers=1, time_limit=600, warm_start=not is_cold)
    return found


def measured(call: Call, without: str | None, limit: float) -> tuple[float, bool, float]:
    """The CPU seconds, whether they gave a proof, and the gap that is left."""
    solver = cp_model.CpSolver()
    solver.parameters.merge_text_format(" ".join(s for s in call.settings if s != without))
    model = call.without_order_literals if without == "order_literals" else call.model
    thread, began = threading.Thread(target=solver.solve, args=(model,)), time.process_time()
    thread.start()
    while thread.is_alive():
        thread.join(0.05)
        if time.process_time() - began > limit:
            solver.stop_search()
    seconds, response = time.process_time() - began, solver.response_proto
    gap = 1.0
    if response.solution:
        gap = 1 - max(0, response.best_objective_bound) / (response.objective_value or 1)
    is_proved = response.status == cp_model.OPTIMAL
    return seconds, is_proved, 0 if is_proved else gap


def cp_sat_rows(family: str, count: int, limit: float, is_cold: bool) -> None:
    problems = [FAMILIES[family](seed=seed) for seed in range(count)]
    found = [call for problem in problems for call in calls(problem, is_cold)]
    for without in None, *found[0].tuning():
        seconds, proofs, gaps = zip(
            *(measured(call, without, limit) for call in found), strict=True
        )
        figures = f"{sum(seconds):.2f}", f"{sum(proofs)} of {len(found)}", f"{mean(gaps):.1%}"
        harness.line(f"`{family}`", f"`{without}`" if without else "", *figures)


def highs_rows(family: str, count: int) -> None:
    make, method, option = HIGHS_FAMILIES[family]
    problems = [make(seed=seed) for seed in range(HIGHS_REPEATS * count)]
    solve = partial(sw.solve, method=method, workers=1, warm_start=method != "mip")
    solve(problems[0])
    set_option = highspy.Highs.setOptionValue
    for without in None, option:

        def unless_left_out(highs, name, value, without=without):
            return None if name == without else set_option(highs, name, value)

        with mock.patch.object(highspy.Highs, "setOptionValue", unless_left_out):
            began = time.process_time()
            for problem in problems:
                solve(problem)
            seconds = f"{time.process_time() - began:.2f}"
        harness.line(f"`{family}`", f"`{without}`" if without else "", seconds, "", "")


def main() -> None:
    parser, families = argparse.ArgumentParser(description=__doc__), [*FAMILIES, *HIGHS_FAMILIES]
    parser.add_argument("families", nargs="*", default=families, help=", ".join(families))
    parser.add_argument("--count", type=int, default=4, help="problems of each family")
    parser.add_argument("--time-limit", type=float, default=2, help="CPU seconds for each model")
    parser.add_argument("--cold", action="store_true", help="CP-SAT gets no warm start")
    given = parser.parse_args()
    harness.heading("Family", "Without", "CPU s", "Proved", "Mean gap")
    for family in given.families:
        if family in HIGHS_FAMILIES:
            highs_rows(family, given.count)
        else:
            cp_sat_rows(family, given.count, given.time_limit, given.cold)


if __name__ == "__main__":
    main()
