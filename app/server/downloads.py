"""What a worker process makes from a job's stored result: its files, and its list of orders."""

import json
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

from shopwright import api
from shopwright.models.core.errors import UnsupportedError
from shopwright.models.core.moves import Move
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import exact, plain
from shopwright.models.flow_shop.problem import FlowShop
from shopwright.models.job_shop.analysis.plan import Order, PlanAnalysis, duration
from shopwright.models.job_shop.problem import JobShop
from shopwright.result import Result
from shopwright.server import requests
from shopwright.server.bodies import encoded, errors_in
from shopwright.solvers.core.outcome import Level


def schedule(request: bytes, stored: bytes, suffix: str) -> bytes:
    """A job's result as a file, with slack if the result has it."""
    result, has_slack = _restored(request, stored)
    with errors_in(None):
        if suffix == ".html":
            return result.to_html().encode()
        with tempfile.TemporaryDirectory() as folder:
            api.write(result, path := Path(folder, f"schedule{suffix}"), slack=has_slack)
            return path.read_bytes()


def orders(request: bytes, stored: bytes) -> bytes:
    """When each job of a job's plan ends, and how late that is."""
    result, _ = _restored(request, stored)
    with errors_in(None):
        problem, solution = result.problem, result._schedule()
        if isinstance(problem, JobShop):
            return encoded(PlanAnalysis(problem, solution).to_dict())
        if isinstance(problem, FlowShop):
            return encoded({"orders": _orders_of_line(problem, solution), "bottleneck": None})
        raise UnsupportedError(f"orders are for a job_shop or a flow_shop, not a {problem.kind}")


def _orders_of_line(problem: FlowShop, solution: Solution) -> list[dict[str, Any]]:
    rows, orders = defaultdict(list), []
    for row in solution.operations:
        rows[row.job].append(row)
    for job in (job for job in problem.jobs if job.name in rows):
        start, end = min(o.start for o in rows[job.name]), max(o.end for o in rows[job.name])
        late = 0 if job.due is None else max(0, plain(exact(end) - exact(job.due)))
        orders.append(Order(job.name, start, end, job.due, late))
    orders.sort(key=lambda order: (-order.late, order.end))
    return [order._asdict() | {"late_text": duration(order.late, None)} for order in orders]


def _restored(request: bytes, stored: bytes) -> tuple[Result, bool]:
    """The result, and whether it was stored with its slack."""
    problem, data = requests.problem_in(requests.fields_in(request, "jobs")), json.loads(stored)
    names = ("status", "objective", "bound", "method", "runtime", "message")
    levels, moved = data.get("levels"), data.get("moved")
    result = Result(
        problem,
        **{name: data[name] for name in names},
        solution=data["solution"] and api.check(problem, data).solution,
        terms=data.get("terms"),
        levels=levels and tuple(Level(**level) for level in levels),
        moved=None if moved is None else tuple(Move(**move) for move in moved),
    )
    return result, "critical_path" in (data["solution"] or {})
