"""SCIP, through the package `pyscipopt`."""

import io
import math
import tempfile
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from pyomo.common.tee import capture_output

from shopwright.models.core.errors import InputError, shown, unknown
from shopwright.solvers.backends.external.program import Follower, rows_of
from shopwright.solvers.backends.highs import Answer, is_bounded
from shopwright.solvers.backends.linear_form import Floats
from shopwright.solvers.backends.mip_call import Call
from shopwright.solvers.backends.solver_options import typed
from shopwright.solvers.core.run import Worker

_POLL_SECONDS = 0.01


def is_installed() -> bool:
    return find_spec("pyscipopt") is not None


def require_valid(options: Mapping[str, Any]) -> None:
    import pyscipopt

    model = pyscipopt.Model()
    defaults = model.getParams()
    for name, value in options.items():
        if name not in defaults:
            raise InputError(unknown("option of SCIP", name, defaults))
        own = typed(name, value, defaults[name])
        try:
            # SCIP prints its own complaint.
            with capture_output(io.StringIO(), capture_fd=True):
                model.setParam(name, own)
        except (ValueError, TypeError, OverflowError):
            raise InputError(f"{name}: {shown(value)} is outside what SCIP allows") from None


def solve(call: Call) -> Answer:
    import pyscipopt

    model, columns = _built(call)

    def best() -> Floats:
        solution = model.getBestSol()
        return np.array([model.getSolVal(solution, column) for column in columns])

    # The bound that SCIP states during an event can be above the optimum, so only the last counts.
    found = pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND
    model.attachEventHandlerCallback(lambda *_: call.report_point(best()), [found])
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "log.txt")).touch()
        model.setLogfile(str(path))
        with path.open(errors="replace") as written:
            follower, worker = Follower(written, call), Worker(call.run, model.optimizeNogil)
            while not worker.finished.wait(_POLL_SECONDS):
                follower.catch_up()
                if call.should_stop:
                    # Unlike an interrupt, a limit may be set in any stage of the solve.
                    model.setParam("limits/time", 0)
            model.setLogfile(None)
            follower.catch_up()
    worker.reraise()
    status, bound = model.getStatus(), model.getDualbound()
    answer = Answer(
        best() if model.getNSols() and status != "unbounded" else None,
        None if model.isInfinity(abs(bound)) else bound,
        optimal=status in ("optimal", "gaplimit"),
        infeasible=status == "infeasible" or (status == "inforunbd" and is_bounded(call.form)),
    )
    model.freeProb()
    return answer


def _built(call: Call) -> tuple[Any, list[Any]]:
    import pyscipopt

    form, model = call.form, pyscipopt.Model()
    model.hideOutput()
    # SCIP would replace the process's Ctrl-C handler.
    model.setParams({"misc/catchctrlc": False, **call.options.values})
    columns = [
        model.addVar(vtype="I" if whole else "C", lb=_finite(lower), ub=_finite(upper), obj=cost)
        for whole, lower, upper, cost in zip(
            form.integer, form.lower, form.upper, form.cost, strict=True
        )
    ]
    model.addObjoffset(form.offset)
    for entries, lower, upper in rows_of(form):
        call.run.checkpoint()
        if math.isfinite(lower) or math.isfinite(upper):
            body = pyscipopt.quicksum(value * columns[k] for k, value in entries)
            model.addCons(pyscipopt.ExprCons(body, lhs=_finite(lower), rhs=_finite(upper)))
    if call.start is not None:
        start = model.createSol()
        for column, value in zip(columns, call.start, strict=True):
            model.setSolVal(start, column, value)
        model.addSol(start)
    return model, columns


def _finite(limit: float) -> float | None:
    return limit if math.isfinite(limit) else None
