"""A job shop whose jobs are single operations on one machine, solved as a flow shop."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from shopwright.models.core.features import features, unsupported
from shopwright.models.core.objective.terms import SETUP
from shopwright.models.core.times import NEVER
from shopwright.models.line.changeovers import Changeovers
from shopwright.models.line.instance import FlowShopInstance, LineRules, Permutation
from shopwright.models.line.names import LineNames
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.kind import Kind, Method
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.flow_shop.kind import FLOW_SHOP
from shopwright.solvers.search.single_machine import methods
from shopwright.solvers.search.term_weights import LINE_KERNEL_OBJECTIVES

# A setup is part of the time. Without changeovers and breaks, the other two ask nothing.
_ABSORBED = features("setup", "family", "resumable")
_SUPPORTS = (
    _ABSORBED | LINE_KERNEL_OBJECTIVES | {"release", "deadline", "changeovers", "priorities"}
)

_PROVABLE = 30
"""Jobs that the flow shop's general methods may prove."""
_SHARE = 0.5

_OnLine = Callable[[FlowShopInstance, Run[Permutation]], object]


def _as_method(own: Method[FlowShopInstance, Permutation]) -> Method[JobShopInstance, Schedule]:
    def solve(
        _: Kind[JobShopInstance, Schedule], shop: JobShopInstance, run: Run[Schedule]
    ) -> None:
        _on_line(partial(own.solve, FLOW_SHOP), shop, run, share=1)

    def limits(shop: JobShopInstance) -> str | None:
        return _refusal(shop) or own.refusal(_as_line(shop))

    return Method(own.name, own.summary, solve, own.supports | _ABSORBED, limits, exact=own.exact)


METHODS = list(map(_as_method, methods.METHODS))


def settle(shop: JobShopInstance, run: Run[Schedule]) -> bool:
    """For `auto`: use the flow shop's where a proof is likely, and return whether that is all."""
    has_own_method = any(method.refusal(shop) is None for method in METHODS)
    if has_own_method or (shop.size <= _PROVABLE and not _refusal(shop)):
        _on_line(partial(FLOW_SHOP.solve, "auto"), shop, run, 1 if has_own_method else _SHARE)
        return has_own_method or run.done
    return False


def _refusal(shop: JobShopInstance) -> str | None:
    machines = {machine for times in shop.times for machine in times}
    if len(machines) > 1 or shop.size > len(shop.job_names):
        return "it is for jobs of one operation, all on one machine"
    if "setup" in shop.features and (
        "release" in shop.features or SETUP in shop.objective.quantities
    ):
        return "a setup cannot count as part of the time beside releases or 'total_setup'"
    return unsupported(shop.features, _SUPPORTS)


def _as_line(shop: JobShopInstance) -> FlowShopInstance:
    """With one operation each, jobs and operations have the same numbers."""
    (machine,) = shop.times[0]
    changeovers = None
    if table := shop.changeovers[machine]:
        used, families = np.unique(shop.families, return_inverse=True)
        times = np.array([[[table.get((a, b), 0)] for b in used] for a in used], np.int64)
        changeovers = Changeovers(list(map(str, used)), families, times)
    deadlines = {j: deadline for j, deadline in enumerate(shop.deadlines) if deadline < NEVER}
    return FlowShopInstance(
        LineNames(shop.job_names, [shop.machine_names[machine]]),
        np.add(shop.shortest, shop.setups, dtype=np.int64)[:, None],
        shop.time,
        shop.objective,
        LineRules(shop.releases, deadlines, changeovers),
    )


def _on_line(solve: _OnLine, shop: JobShopInstance, run: Run[Schedule], share: float) -> None:
    line, machines = _as_line(shop), [*shop.times[0]] * shop.size

    def convert(plan: Permutation) -> Schedule:
        starts = (np.array(line.times_of(plan).ends) - shop.shortest).tolist()
        return Schedule(machines, starts, plan.objective, list(plan.jobs))

    inner = run.relaying(line, convert, bounds=True, share=share)
    with suppress(Stopped):
        if run.best is not None and (plan := line.admitted(shop.order(run.best))):
            inner.offer(plan)
        solve(line, inner)
    if inner.infeasible:
        run.prove_infeasible(inner.message or "")
    elif share == 1:
        run.message = inner.message
