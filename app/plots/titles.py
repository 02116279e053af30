"""The titles of charts, and names that are cut to fit them."""

from dataclasses import replace

from shopwright.models.core.objective.statement import first_level, worded
from shopwright.models.core.problem import Problem
from shopwright.models.core.times import brief
from shopwright.solvers.core.outcome import Level, Outcome

_LONGEST_NAME = 28


def short(name: str) -> str:
    """Long names tend to differ at either end, so the middle goes."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}"


def objective_name(problem: Problem) -> str:
    return worded(first_level(problem.objective)).replace("_", " ")


def headline(outcome: Outcome) -> str:
    """Such as `Tardy jobs 0, then makespan 14 (optimal)`."""
    problem, verdict = outcome.problem, str(outcome.status)
    stated = problem.objective if isinstance(problem.objective, tuple) else (problem.objective,)
    levels = outcome.levels or [Level(outcome.objective, outcome.bound)]
    if outcome.status != "optimal" and outcome.gap is not None:
        # The first level that is not proved is the one that could still improve.
        k = next((k for k, level in enumerate(levels) if level.objective != level.bound), 0)
        where = f"level {k + 1}: " if len(levels) > 1 else ""
        gap = replace(outcome, objective=levels[k].objective, bound=levels[k].bound).gap
        if gap is not None:
            verdict = f"{where}bound {brief(levels[k].bound)}, gap {gap:.1%}"
    if (custom := outcome.custom) is not None:
        verdict = f"custom objective {brief(custom.value)}, {custom.status}"
    values = ", then ".join(
        f"{worded(aim).replace('_', ' ')}{'' if isinstance(aim, str) else ' ='} "
        f"{brief(level.objective)}"
        for aim, level in zip(stated, levels, strict=False)
    )
    value = f"{values} ({verdict})"
    return f"{short(problem.name)}: {value}" if problem.name else value.capitalize()
