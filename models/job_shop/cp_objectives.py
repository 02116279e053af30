"""The job shop's nine objectives for CP-SAT."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from shopwright.models.job_shop.instance import Shop
from shopwright.models.shop import timing
from shopwright.models.shop.calendar import NEVER
from shopwright.models.shop.timing import Schedule


class _Times(NamedTuple):
    plan: Schedule
    ends: Sequence[int]
    job_ends: Sequence[int]


_Hint = Callable[[_Times], int]
# A limit that CP-SAT can be handed, and will then reject in good order.
_LARGEST = 2**62


class CpObjective:
    """`window` is the least objective and the horizon. `on` gives the literals that put an
    operation on a machine."""

    def __init__(
        self,
        model: cp_model.CpModel,
        shop: Shop,
        window: tuple[int, int],
        starts: Sequence[Any],
        ends: Sequence[Any],
        on: Callable[[int, int], list[Any] | None],
    ) -> None:
        self._model, self._shop, self._starts, self._ends, self._on = model, shop, starts, ends, on
        bound, self._horizon = window
        self._hints: list[tuple[cp_model.IntVar, _Hint]] = []
        self._dues = {j: due for j, due in enumerate(shop.dues) if due != NEVER}
        self._span = self._horizon + max(map(abs, [0, *self._dues.values()]))
        most = self._span * {
            "total_idle": len(shop.machine_names),
            **dict.fromkeys(("makespan", "max_lateness", "max_flow_time"), 1),
        }.get(shop.objective, sum(shop.weights))
        most = sum(shop.weights) if shop.objective == "tardy_jobs" else most
        self.variable = self._new(
            bound, max(bound, most), shop.objective, lambda t: t.plan.objective
        )
        jobs = range(len(shop.job_names))
        match shop.objective:
            case "makespan":
                self._largest([ends[i] for lasts in shop.lasts for i in lasts], "last_end")
            case "max_lateness":
                late = [ends[i] - due for j, due in self._dues.items() for i in shop.lasts[j]]
                self._largest(late, "lateness")
            case "max_flow_time":
                self._largest([self._flow_time(j) for j in jobs], "flow_time")
            case "total_tardiness":
                self._weighted_sum({j: self._tardiness(j) for j in self._dues})
            case "tardy_jobs":
                self._weighted_sum({j: self._tardy(j) for j in self._dues})
            case "total_completion":
                self._weighted_sum({j: self._completion(j) for j in jobs})
            case "earliness_tardiness":
                self._weighted_sum({j: self._deviation(j) for j in self._dues})
            case "total_flow_time":
                self._weighted_sum({j: self._flow_time(j) for j in jobs})
            case "total_idle":
                idle = sum(self._idle(*machine) for machine in enumerate(shop.candidates()))
                model.add(self.variable == idle).with_name("idle_sum")

    def warm_start(self, plan: Schedule, ends: Sequence[int]) -> None:
        times = _Times(plan, ends, timing.job_ends(self._shop, ends))
        for variable, hint in self._hints:
            self._model.add_hint(variable, hint(times))

    def _new(self, least: int, most: int, name: str, hint: _Hint) -> cp_model.IntVar:
        self._hints.append((self._model.new_int_var(least, min(most, _LARGEST), name), hint))
        return self._hints[-1][0]

    def _of_job(self, part: str, j: int, most: int, hint: _Hint) -> cp_model.IntVar:
        return self._new(0, most, f"{part}[{self._shop.job_names[j]}]", hint)

    def _largest(self, terms: Sequence[Any], name: str) -> None:
        self._model.add_max_equality(self.variable, terms).with_name(name)

    def _weighted_sum(self, terms: dict[int, Any]) -> None:
        total = sum(self._shop.weights[j] * term for j, term in terms.items())
        self._model.add(self.variable == total).with_name("weighted_sum")

    def _completion(self, j: int) -> Any:
        """A job ends with the last of its operations."""
        ends = [self._ends[i] for i in self._shop.lasts[j]]
        if len(ends) == 1:
            return ends[0]
        completion = self._of_job("completion", j, self._horizon, lambda t: t.job_ends[j])
        self._model.add_max_equality(completion, ends).with_name(completion.name)
        return completion

    def _flow_time(self, j: int) -> Any:
        firsts = self._shop.firsts[j]
        begin = self._starts[firsts[0]]
        if len(firsts) > 1:
            begin = self._of_job(
                "begin", j, self._horizon, lambda t: min(t.plan.starts[i] for i in firsts)
            )
            self._model.add_min_equality(begin, [self._starts[i] for i in firsts]).with_name(
                begin.name
            )
        return self._completion(j) - begin

    def _tardiness(self, j: int) -> Any:
        due = self._dues[j]
        tardiness = self._of_job("tardiness", j, self._span, lambda t: max(0, t.job_ends[j] - due))
        self._model.add_max_equality(tardiness, [0, self._completion(j) - due]).with_name(
            tardiness.name
        )
        return tardiness

    def _tardy(self, j: int) -> Any:
        due, end = self._dues[j], self._completion(j)
        tardy = self._of_job("tardy", j, 1, lambda t: int(t.job_ends[j] > due))
        self._model.add(end <= due).with_name(tardy.name).only_enforce_if(~tardy)
        self._model.add(end > due).with_name(tardy.name).only_enforce_if(tardy)
        return tardy

    def _deviation(self, j: int) -> Any:
        due = self._dues[j]
        deviation = self._of_job("deviation", j, self._span, lambda t: abs(t.job_ends[j] - due))
        self._model.add_abs_equality(deviation, self._completion(j) - due).with_name(deviation.name)
        return deviation

    def _idle(self, machine: int, operations: Sequence[int]) -> Any:
        """A machine is in use from its first start to its last end; for no time if it is unused."""
        shop, model, name = self._shop, self._model, self._shop.machine_names[machine]

        def in_use(times: _Times) -> tuple[int, int]:
            own = [i for i in operations if times.plan.machines[i] == machine]
            first = min((times.plan.starts[i] for i in own), default=0)
            return first, max((times.ends[i] for i in own), default=0)

        def unused(times: _Times) -> int:
            work = (shop.times[i][machine] for i in operations if times.plan.machines[i] == machine)
            return in_use(times)[1] - in_use(times)[0] - sum(work)

        first = self._new(0, self._horizon, f"first_start[{name}]", lambda t: in_use(t)[0])
        last = self._new(0, self._horizon, f"last_end[{name}]", lambda t: in_use(t)[1])
        idle, work = self._new(0, self._horizon, f"idle[{name}]", unused), []
        for i in operations:
            if (there := self._on(i, machine)) is not None:
                model.add(first <= self._starts[i]).with_name(first.name).only_enforce_if(there)
                model.add(self._ends[i] <= last).with_name(last.name).only_enforce_if(there)
                work.append(shop.times[i][machine] * (there[0] if there else 1))
        model.add(idle == last - first - sum(work)).with_name(idle.name)
        return idle
