"""Reading a problem of one kind as another, where both can say the same thing."""

import logging
from collections.abc import Mapping
from typing import Any

from shopwright.models.core.errors import InputError
from shopwright.models.core.problem import Problem
from shopwright.models.flow_shop.problem import FlowShop
from shopwright.models.fuzzy_flow_shop.problem import FuzzyFlowShop
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.line.problem import FlowLine
from shopwright.models.shop.problem import RoutedProblem
from shopwright.solvers.registry import KINDS, kind_named

_FLOW_SHOPS = (FlowShop, FuzzyFlowShop)

_log = logging.getLogger("shopwright")


def as_kind(data: Mapping[str, Any], kind: str) -> Mapping[str, Any]:
    """Kinds with jobs of the same shape need only the new label."""
    target = kind_named(kind).problem
    source = KINDS.get(data["kind"]) if isinstance(data.get("kind"), str) else None
    if source and issubclass(source.problem, RoutedProblem) and issubclass(target, FlowLine):
        data = _as_flow_shop(source.problem.from_dict(data))
    elif source and source.problem in _FLOW_SHOPS and issubclass(target, RoutedProblem):
        data = _as_job_shop(source.problem.from_dict(data))
    if data.get("kind") != kind:
        # Defaults that were written out say nothing, and the other kind may not have them.
        defaults = ("objective", "makespan"), ("no_wait", False), ("ranking", "expected")
        data = {name: value for name, value in data.items() if (name, value) not in defaults}
    return {**data, "kind": kind}


def note_other_reading(problem: Problem) -> None:
    """Flow shop benchmarks are published in a job shop layout, and their optima differ."""
    if isinstance(problem, JobShop) and len(problem.jobs) > 1 and _route_fault(problem) is None:
        _log.warning(
            "All jobs have the same route. They are read as a job shop, where they may overtake "
            "one another; for the permutation flow shop, use --kind flow_shop."
        )


def _route_fault(shop: RoutedProblem) -> str | None:
    first = shop.jobs[0]
    route = [operation.machine for operation in first.operations]
    if len(set(route)) < len(route):
        return f"{first.name} visits a machine twice"
    for job in shop.jobs:
        if any(o.machine is None or o.after is not None for o in job.operations):
            return f"{job.name} has 'alternatives' or 'after'"
        if [operation.machine for operation in job.operations] != route:
            return f"{job.name} has another route than {first.name}"
    return None


def _as_flow_shop(shop: RoutedProblem) -> dict[str, Any]:
    """Fields that a flow shop lacks stay in, so that validation refuses them by name."""
    if reason := _route_fault(shop):
        raise InputError(f"this is no flow shop: {reason}")
    data = shop.to_dict()
    if any(not isinstance(machine, str) for machine in data.get("machines", ())):
        raise InputError("this is no flow shop: a machine has 'breaks'")
    for job in data["jobs"]:
        operations = job.pop("operations")
        job["times"] = [operation["time"] for operation in operations]
        if fields := {name for o in operations for name in o} - {"name", "machine", "time"}:
            raise InputError(f"this is no flow shop: {job['name']} has {min(fields)!r}")
    return {**data, "machines": [operation.machine for operation in shop.jobs[0].operations]}


def _as_job_shop(line: Problem) -> dict[str, Any]:
    """Fields that a job shop lacks stay in as well."""
    data = line.to_dict()
    for job in data["jobs"]:
        steps = zip(line.machine_names, job.pop("times"), strict=True)
        job["operations"] = [{"machine": machine, "time": time} for machine, time in steps]
    return {**data, "machines": list(line.machine_names)}
