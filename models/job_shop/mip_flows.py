"""A capacity in the MIP, as a flow (Artigues, Michelon and Reusser 2003).

A task gets its amount from tasks that have finished before it, or from what is still unused.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import permutations
from typing import Any

from shopwright.models.job_shop.groups.model import Index, Literal, ShopModel, Task
from shopwright.models.shop.allocation import handovers
from shopwright.models.shop.timeline import Timeline

_UNUSED = None


class Flows:
    def __init__(self, model: ShopModel) -> None:
        self._model = model
        self._ahead: dict[Index, Literal] = {}

    def add(self, group: str, name: str, tasks: Sequence[Task], capacity: int) -> None:
        """Each task takes in its amount, and passes on no more than that."""
        model, into, out_of = self._model, defaultdict(list), defaultdict(list)
        labels = [(name, n, *model.shop.names[task.operation]) for n, task in enumerate(tasks, 1)]
        in_schedule = lru_cache(1)(partial(_handovers, tasks, capacity))
        for a, b in self._arcs(tasks):
            model.checkpoint()
            index = group, *labels[b], *(() if a is _UNUSED else labels[a][1:])
            most = min(capacity, tasks[b].most, capacity if a is _UNUSED else tasks[a].most)
            flow = model.whole("flow", index, most, partial(_flow, in_schedule, (a, b)))
            into[b].append(flow)
            out_of[a].append(flow)
            if a is not _UNUSED:
                ahead = self._finishes_first(tasks[a], tasks[b], index)
                model.require("flow_order", index, flow <= most * ahead)
        for n, task in enumerate(tasks):
            model.require(group, (*labels[n], "in"), sum(into[n]) == task.amount)
            if out_of[n]:
                model.require(group, (*labels[n], "out"), sum(out_of[n]) <= task.amount)
        model.require(group, (name, "unused"), sum(out_of[_UNUSED]) <= capacity)

    def _arcs(self, tasks: Sequence[Task]) -> list[tuple[int | None, int]]:
        """Between places in `tasks`. Nothing flows against a job's own order."""
        precedes, places = self._model.shop.precedes, range(len(tasks))
        pairs = permutations(places, 2)
        forward = ((a, b) for a, b in pairs if not precedes(tasks[b].operation, tasks[a].operation))
        return [*((_UNUSED, b) for b in places), *forward]

    def _finishes_first(self, first: Task, second: Task, index: Index) -> Literal:
        """One literal serves all resources that two operations hold from start to end."""
        model, i, k = self._model, first.operation, second.operation
        hint = partial(_hands_over, first, second)
        if first.finish is model.ends[i] and second.start is model.starts[k] and not second.setup:
            index, hint = (*model.shop.names[i], *model.shop.names[k]), partial(_ends_first, i, k)
        if index not in self._ahead:
            ahead = self._ahead[index] = model.binary("ahead", index, hint)
            model.at_least("handover", index, second.start, first.finish, second.setup, [ahead])
        return self._ahead[index]


def _handovers(tasks: Sequence[Task], capacity: int, t: Timeline) -> dict[Any, int]:
    held = (task.held(t)._replace(operation=n) for n, task in enumerate(tasks))
    return handovers((own for own in held if own.amount), capacity)


def _flow(in_schedule: Any, arc: tuple[int | None, int], t: Timeline) -> Any:
    return in_schedule(t).get(arc, 0)


def _ends_first(i: int, k: int, t: Timeline) -> bool:
    return bool(t.ends[i] <= t.starts[k])


def _hands_over(first: Task, second: Task, t: Timeline) -> bool:
    a, b = first.held(t), second.held(t)
    return bool(a.amount and b.amount and a.finish <= b.begin)
