"""Which operations a user means when asking whether one job or operation is before another."""

from collections.abc import Collection, Sequence

from shopwright.models.core.errors import InputError, listed, shown
from shopwright.models.shop.graph import OperationGraph


def compared(
    shop: OperationGraph,
    first: object,
    second: object,
    machine: str | None,
    units: Collection[int] | None,
) -> tuple[tuple[object, ...], Sequence[int], Sequence[int]]:
    """An index for the question, the operations that are to be ahead, and those to be behind.

    Each is an operation or a job. On a `machine`, whose `units` are machines of the shop, a job
    stands for its operation there. Otherwise it stands for its last or its first operations.
    """
    ahead = _meant(shop, first, shop.lasts, machine, units)
    behind = _meant(shop, second, shop.firsts, machine, units)
    if first == second or set(ahead) & set(behind):
        raise InputError(f"expected two different jobs or operations, got {shown(first)} twice")
    names = ("+".join("/".join(shop.names[i]) for i in own) for own in (ahead, behind))
    return (*names, *filter(None, [machine])), ahead, behind


def _meant(
    shop: OperationGraph,
    name: object,
    of_jobs: Sequence[Sequence[int]],
    machine: str | None,
    units: Collection[int] | None,
) -> Sequence[int]:
    if isinstance(name, list | tuple) and len(name) == 2:
        return [shop.operation_named(*name)]
    if not isinstance(name, str):
        raise InputError(f'expected a job, "J1/O2" or ("J1", "O2"), got {shown(name)}')
    if "/" in name and name not in shop.job_names:
        found = [i for i, own in enumerate(shop.names) if "/".join(own) == name]
        return found[:1] or [shop.operation_named(*name.split("/", 1))]
    j = shop.job_named(name)
    if units is None:
        return of_jobs[j]
    visits = [i for i, own in enumerate(shop.jobs) if own == j and shop.times[i].keys() & units]
    if not visits:
        raise InputError(f"{name} has no operation that can run on {machine}")
    if visits[1:]:
        choices = listed([repr(shop.names[i]) for i in visits])
        raise InputError(f"{name} can visit {machine} more than once; write {choices}")
    return visits
