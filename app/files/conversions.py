"""Reading a problem of one kind as another, where both can say the same thing."""

import logging
from collections.abc import Mapping
from typing import Any

from shopwright.models.errors import InputError
from shopwright.models.flow_shop.problem import FlowLine, FlowShop
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.problem import Problem
from shopwright.solvers.registry import kind_named

_log = logging.getLogger("shopwright")


def as_kind(data: Mapping[str, Any], kind: str) -> Mapping[str, Any]:
    """Kinds with jobs of the same shape need only the new label."""
    target = kind_named(kind).problem
    if data.get("kind") == "job_shop" and issubclass(target, FlowLine):
        data = _as_line(JobShop.from_dict(data))
    elif data.get("kind") == "flow_shop" and target is JobShop:
        data = _as_job_shop(FlowShop.from_dict(data))
    if data.get("kind") != kind:
        # Defaults that were written out say nothing, and the other kind may not have them.
        defaults = ("objective", "makespan"), ("no_wait", False)
        data = {name: value for name, value in data.items() if (name, value) not in defaults}
    return {**data, "kind": kind}


def note_other_reading(problem: Problem) -> None:
    """Flow shop benchmarks are published in a job shop layout, and their optima differ."""
    if isinstance(problem, JobShop) and len(problem.jobs) > 1 and _obstacle(problem) is None:
        _log.warning(
            "All jobs have the same route. They are read as a job shop, where they may overtake "
            "one another; for the permutation flow shop, use --kind flow_shop."
        )


def _obstacle(shop: JobShop) -> str | None:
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


def _as_line(shop: JobShop) -> dict[str, Any]:
    if obstacle := _obstacle(shop):
        raise InputError(f"this is no flow shop: {obstacle}")
    return {
        "name": shop.name,
        "machines": [operation.machine for operation in shop.jobs[0].operations],
        "jobs": [
            {"name": job.name, "times": [o.time for o in job.operations]} for job in shop.jobs
        ],
    }


def _as_job_shop(shop: FlowShop) -> dict[str, Any]:
    """Fields that a job shop lacks stay in, so that it refuses them by name."""
    data = shop.to_dict()
    for job in data["jobs"]:
        steps = zip(shop.machine_names, job.pop("times"), strict=True)
        job["operations"] = [{"machine": machine, "time": time} for machine, time in steps]
    return {**data, "machines": list(shop.machine_names)}
