"""Reading a problem of one kind as another, where both can say the same thing."""

import logging
from collections.abc import Mapping, Sequence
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
_MACHINE_DEFAULTS = ("count", 1), ("setup_in_breaks", True)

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
    if not isinstance(problem, JobShop) or any(m.count for m in problem.machines or ()):
        return
    if len(problem.jobs) > 1 and _route_fault(problem) is None:
        _log.warning(
            "All jobs have the same route. They are read as a job shop, where they may "
            "overtake one another; for the permutation flow shop, use --kind flow_shop."
        )


def _route_fault(shop: RoutedProblem) -> str | None:
    first = shop.jobs[0]
    route = [operation.machine for operation in first.operations]
    for job in shop.jobs:
        if not job.is_chain_by_default:
            return f"{job.name} has 'any_order'"
        if any(o.alternatives is not None or o.after is not None for o in job.operations):
            return f"{job.name} has 'alternatives' or 'after'"
        if any(o.machine is None for o in job.operations):
            return f"{job.name} has 'modes' or an operation without a machine"
        if [operation.machine for operation in job.operations] != route:
            return f"{job.name} has another route than {first.name}"
    return f"{first.name} visits a machine twice" if len(set(route)) < len(route) else None


def _as_flow_shop(shop: RoutedProblem) -> dict[str, Any]:
    """Fields that a flow shop lacks stay in, so that validation refuses them by name."""
    if reason := _route_fault(shop):
        raise InputError(f"this is no flow shop: {reason}")
    data = shop.to_dict()
    route = [operation.machine for operation in shop.jobs[0].operations]
    tables = data.get("changeovers", {}).values()
    families = {name for table in tables for first, row in table.items() for name in (first, *row)}
    for job in data["jobs"]:
        operations = job.pop("operations")
        job["times"] = [operation["time"] for operation in operations]
        fields = {name for operation in operations for name in operation}
        if fields := fields - {"name", "machine", "time", "family"}:
            raise InputError(f"this is no flow shop: {job['name']} has {min(fields)!r}")
        job |= _family_of(job["name"], operations, families)
    if isinstance(shop, JobShop):
        data.pop("blocking", None)
        data |= _line_fields(shop, route)
    return {**data, "machines": route}


def _family_of(
    job: str, operations: Sequence[Mapping[str, Any]], families: set[str]
) -> dict[str, str]:
    """In a flow shop a job has one family, which is its name unless it states another."""
    family, *others = {operation.get("family") for operation in operations}
    if others:
        raise InputError(f"this is no flow shop: the operations of {job} differ in 'family'")
    if family is None and job in families:
        raise InputError(
            f"{job} has no 'family', but in a flow shop it would get the changeovers of the "
            "family of its own name; give its operations a 'family'"
        )
    return {} if family is None or family == job else {"family": family}


def _line_fields(shop: JobShop, route: Sequence[str]) -> dict[str, Any]:
    """What a job shop states on each machine, and a flow shop once for the line."""
    for machine in shop.machines or ():
        stated = machine.to_dict().items()
        for field in (name for name, value in stated if (name, value) not in _MACHINE_DEFAULTS):
            if field not in ("name", "buffer", "no_idle"):
                raise InputError(f"this is no flow shop: a machine has {field!r} ({machine.name})")
    # A part on the last machine has no successor to wait for.
    buffers = list(map(shop.buffers.get, route[:-1]))
    fields = {
        "buffers": buffers if set(buffers) - {None} else None,
        "no_idle": [m.name for m in shop.machines or () if m.no_idle and m.name in route],
    }
    return {name: value for name, value in fields.items() if value}


def _as_job_shop(line: Problem) -> dict[str, Any]:
    """Fields that a job shop lacks stay in as well."""
    data = line.to_dict()
    for job in data["jobs"]:
        family = job.pop("family", job["name"] if data.get("changeovers") else None)
        shared = {} if family is None else {"family": family}
        steps = zip(line.machine_names, job.pop("times"), strict=True)
        job["operations"] = [{"machine": name, "time": time, **shared} for name, time in steps]
    machines: dict[str, dict[str, Any]] = {name: {"name": name} for name in line.machine_names}
    if isinstance(line, FlowShop):
        data = {name: value for name, value in data.items() if name not in ("buffers", "no_idle")}
        for name, places in line.limited_buffers.items():
            machines[name]["buffer"] = places
        for name in line.no_idle_machines:
            machines[name]["no_idle"] = True
    return {**data, "machines": list(machines.values())}
