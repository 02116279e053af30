"""The titles of charts, and names that are cut to fit them."""

from shopwright.models.core.objective.statement import first_level, worded
from shopwright.models.core.problem import Problem
from shopwright.models.core.times import brief
from shopwright.solvers.core.outcome import Outcome

_LONGEST_NAME = 28


def short(name: str) -> str:
    """Long names tend to differ at either end, so the middle goes."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}"


def objective_name(problem: Problem) -> str:
    return worded(first_level(problem.objective)).replace("_", " ")


def headline(outcome: Outcome) -> str:
    problem, verdict = outcome.problem, str(outcome.status)
    if outcome.status != "optimal" and outcome.gap is not None:
        verdict = f"bound {brief(outcome.bound)}, gap {outcome.gap:.1%}"
    value = f"{objective_name(problem)} {brief(outcome.objective)} ({verdict})"
    return f"{short(problem.name)}: {value}" if problem.name else value.capitalize()
