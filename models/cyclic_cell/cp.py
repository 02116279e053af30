"""The CP-SAT model of the cyclic cell: a circuit through each machine's copies."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

from ortools.sat.python import cp_model

from shopwright.models.core.circuit import Circuit
from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.part_set import copy_label, numbered_copies
from shopwright.models.core.requests_cp import CpRequests, Values
from shopwright.models.core.solution import Solution
from shopwright.models.cyclic_cell.instance import CyclicCellInstance, Rounds
from shopwright.models.cyclic_cell.parts import CellParts


class CyclicCellCp(CellParts):
    """Without setups, it only counts each type's copies on each machine."""

    def __init__(self, cell: CyclicCellInstance, window: Window, checkpoint: Checkpoint) -> None:
        self._cell, self._checkpoint, self._is_ordered = cell, checkpoint, not window.open
        self.model = model = cp_model.CpModel()
        model.name = "cyclic_cell"
        self.objective = model.new_int_var(int(window.bound), int(window.horizon), "cycle_time")
        types = list(zip(cell.job_names, cell.copies, strict=True))
        self._counts = [
            [model.new_int_var(0, copies, f"assigned[{w},{job}]") for job, copies in types]
            for w in cell.machine_names[: cell.machines]
        ]
        self._circuits: list[Circuit] = []
        self._alone: list[list[cp_model.IntVar]] = []
        self.requests = CpRequests(model, int(window.horizon))
        self._all_copies()
        if cell.has_setups:
            lengths = self._rounds()
        else:
            lengths = [cp_model.LinearExpr.weighted_sum(row, cell.times) for row in self._counts]
        if window.open:
            # A user's constraints on times can make a machine wait.
            for length in lengths:
                model.add(self.objective >= length).with_name("round_length")
        elif len(lengths) == 1:
            model.add(self.objective == lengths[0]).with_name("round_length")
        else:
            model.add_max_equality(self.objective, lengths).with_name("round_length")
        if self._is_ordered:
            self._machine_order()
        model.minimize(self.objective)

    def warm_start(self, plan: Rounds) -> None:
        hint = self.model.add_hint
        hint(self.objective, plan.objective)
        orders = list(plan.orders)
        if self._is_ordered:
            orders.sort(key=lambda order: min(order, default=self._cell.jobs))
        for row, order in zip(self._counts, orders, strict=True):
            counts = Counter(order)
            for j, count in enumerate(row):
                hint(count, counts[j])
        rounds = self._cell.as_copies(plan._replace(orders=orders))
        for circuit, alone, own in zip(self._circuits, self._alone, rounds, strict=False):
            circuit.hint(own if len(own) > 1 else [])
            for copy, flag in enumerate(alone):
                hint(flag, own == [copy])

    def solution(self, values: Sequence[int]) -> Solution:
        return self._solution(Values(values))

    def _count(self, w: int, j: int) -> Any:
        return self._counts[w][j]

    def _changes(self, w: int) -> Mapping[tuple[int, int], Any]:
        types, found = self._cell.part_set, defaultdict[tuple[int, int], list[Any]](list)
        for circuit, alone in zip(self._circuits[w : w + 1], self._alone[w : w + 1], strict=True):
            for (c, d), arc in circuit.arcs.items():
                found[types[c], types[d]].append(alone[c] if c == d else arc)
        return {pair: sum(arcs) for pair, arcs in found.items()}

    def _in_model(self, ticks: int) -> int:
        return ticks

    def _rounds_at(self, values: Sequence[int], /) -> Rounds:
        cell = self._cell
        if not self._circuits:
            orders = (
                [j for j, n in enumerate(row) for _ in range(values[n.index])]
                for row in self._counts
            )
            return cell.evaluate(orders)
        rounds = (
            circuit.tour(values) or [copy for copy, flag in enumerate(alone) if values[flag.index]]
            for circuit, alone in zip(self._circuits, self._alone, strict=True)
        )
        return cell.from_copies(rounds)

    def _all_copies(self) -> None:
        """Every copy is on some machine."""
        for j, copies in enumerate(self._cell.copies):
            self._checkpoint()
            self.model.add(sum(row[j] for row in self._counts) == copies).with_name("all_copies")

    def _rounds(self) -> list[Any]:
        """Each copy is in one machine's circuit, or alone on it. Returns the rounds' lengths."""
        cell, model = self._cell, self.model
        costs = cell.tour_costs().tolist()
        labels = [copy_label(*c) for c in numbered_copies(cell.job_names[j] for j in cell.part_set)]
        is_shared = cell.machines > 1 or cell.size == 1
        by_type = [range(*ends) for ends in pairwise(accumulate(cell.copies, initial=0))]
        lengths, on = [], []
        for machine, counts in zip(cell.machine_names, self._counts, strict=False):
            circuit = Circuit(model, labels, costs, self._checkpoint, optional=is_shared)
            alone = [model.new_bool_var(f"alone[{machine},{c}]") for c in labels if is_shared]
            self._circuits.append(circuit)
            self._alone.append(alone)
            lengths.append(circuit.length + sum(costs[c][c] * flag for c, flag in enumerate(alone)))
            if is_shared:
                on.append([flag + 1 - circuit.arcs[c, c] for c, flag in enumerate(alone)])
                for flag in alone:
                    model.add(sum(on[-1]) == 1).with_name("alone").only_enforce_if(flag)
                for count, copies in zip(counts, by_type, strict=True):
                    model.add(count == sum(on[-1][c] for c in copies))
        for column in zip(*on, strict=True):
            model.add(sum(column) == 1).with_name("one_machine")
        return lengths

    def _machine_order(self) -> None:
        """The machines are alike, so the k-th copy may be kept to the first k machines."""
        before = 0
        for j, copies in enumerate(self._cell.copies):
            before += copies
            for row in self._counts[before:]:
                self.model.add(row[j] == 0).with_name("machine_order")
