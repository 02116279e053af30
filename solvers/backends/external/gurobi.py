"""Gurobi, through the package `gurobipy`."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

import numpy as np

from shopwright.models.core.errors import InputError, SolverError, UnsupportedError, shown, unknown
from shopwright.solvers.backends.external.program import rows_of
from shopwright.solvers.backends.highs import Answer, is_bounded
from shopwright.solvers.backends.mip_call import Call
from shopwright.solvers.backends.solver_options import typed

_LARGEST_SEED = 2 * 10**9


def is_installed() -> bool:
    return find_spec("gurobipy") is not None


def require_valid(options: Mapping[str, Any]) -> None:
    """Gurobi itself moves a value that is out of range to the nearest limit."""
    import gurobipy

    names = {name.lower(): name for name in dir(gurobipy.GRB.Param) if not name.startswith("_")}
    with _model() as model:
        for name, value in options.items():
            if name not in names:
                raise InputError(unknown("option of Gurobi", name, names.values()))
            _, kind, _, least, most, _ = model.getParamInfo(names[name])
            own = typed(names[name], int(value) if isinstance(value, bool) else value, kind())
            if kind is not str and not least <= own <= most:
                raise InputError(f"{names[name]}: expected {least} to {most}, got {shown(value)}")


def solve(call: Call) -> Answer:
    from gurobipy import GRB

    events, unfinished = GRB.Callback, ""

    def listen(model: Any, where: int) -> None:
        nonlocal unfinished
        if where == events.MESSAGE:
            text = unfinished + model.cbGet(events.MSG_STRING)
            lines, end, unfinished = text.rpartition("\n")
            call.write(lines + end)
        elif where == events.MIPSOL:
            call.report_point(np.array(model.cbGetSolution(columns)))
        elif where == events.MIP:
            call.report_bound(model.cbGet(events.MIP_OBJBND))
        if call.should_stop:
            model.terminate()

    with _model() as model:
        columns = _fill(model, call)
        options = {"logtoconsole": 0, "outputflag": call.log is not None, **call.options.values}
        options["seed"] %= _LARGEST_SEED
        # Gurobi reports each change of an option, once its output is on.
        for name in sorted(options, key=lambda name: name == "outputflag"):
            model.setParam(name, model.getParamInfo(name)[1](options[name]))
        model.optimize(listen)
        status = model.Status
        point = np.array(model.getAttr("X", columns)) if model.SolCount else None
        is_open = status == GRB.INF_OR_UNBD
        if status == GRB.INFEASIBLE or (is_open and is_bounded(call.form)):
            return Answer(None, None, False, True)
        if is_open or status in (GRB.UNBOUNDED, GRB.NUMERIC, GRB.SUBOPTIMAL):
            return Answer(point, None, False, False)
        optimal = status == GRB.OPTIMAL
        bound = getattr(model, "ObjBound", math.inf) if model.IsMIP else math.inf
        bound = model.ObjVal if optimal and not model.IsMIP else bound
        return Answer(point, bound if abs(bound) < GRB.INFINITY else None, optimal, False)


@contextmanager
def _model() -> Iterator[Any]:
    """An empty model in a silent environment of its own, which gives its licence back."""
    import gurobipy

    try:
        with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as model:
            yield model
    except gurobipy.GurobiError as error:
        codes = gurobipy.GRB.Error
        if error.errno in (codes.NO_LICENSE, codes.SIZE_LIMIT_EXCEEDED):
            is_missing = error.errno == codes.NO_LICENSE
            reason = "has no licence" if is_missing else "has a licence for smaller models only"
            raise UnsupportedError(f"Gurobi {reason}; use another solver") from None
        raise SolverError(f"Gurobi failed: {error}") from None


def _fill(model: Any, call: Call) -> list[Any]:
    import gurobipy

    form = call.form
    columns = [
        model.addVar(lower, upper, cost, "I" if whole else "C")
        for whole, lower, upper, cost in zip(
            form.integer, form.lower, form.upper, form.cost, strict=True
        )
    ]
    model.ObjCon = form.offset
    for entries, lower, upper in rows_of(form):
        call.run.checkpoint()
        body = gurobipy.LinExpr([(value, columns[k]) for k, value in entries])
        for sense, side in [("=", lower)] if lower == upper else [(">", lower), ("<", upper)]:
            if math.isfinite(side):
                model.addLConstr(body, sense, side)
    if call.start is not None:
        model.update()
        model.setAttr("Start", columns, call.start.tolist())
    return columns
