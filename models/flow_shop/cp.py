"""The CP-SAT model of the flow shop. Times are in ticks."""

from collections.abc import Sequence

import numpy as np

from shopwright.models.core.circuit import Circuit
from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.solution import Solution
from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.models.line.pairwise import PairwiseCp


class FlowShopCp(PairwiseCp):
    """The no-wait makespan without releases is the length of a circuit through the jobs. That model
    holds only the circuit, unless a user may add constraints on start times."""

    def __init__(self, line: FlowShopInstance, window: Window, checkpoint: Checkpoint) -> None:
        super().__init__(line, window, checkpoint, "flow_shop")
        if window.open or not line.is_tour:
            self._sequence_jobs()
        self._circuit = self._tour() if line.is_tour else None

    def warm_start(self, plan: Permutation) -> None:
        line = self._line
        self._objective.warm_start(plan.objective, line.job_times(plan.jobs))
        if self._circuit:
            self._circuit.hint([line.jobs, *plan.jobs])
        if not self._starts:
            return
        for j, starts in zip(plan.jobs, line.starts(plan.jobs).tolist(), strict=True):
            for i in range(1 if line.no_wait else line.machines):
                self.model.add_hint(self._starts[j][i], starts[i])
        self._hint_order(plan.jobs)

    def solution(self, values: Sequence[int]) -> Solution:
        line = self._line
        if self._circuit and not self._starts:
            return line.solution(line.evaluate(self._circuit.tour(values)[1:]))
        if line.no_wait:
            firsts = np.array([[values[row[0].index]] for row in self._starts])
            starts = firsts + line.times.cumsum(axis=1) - line.times
        else:
            starts = np.array([[values[start.index] for start in row] for row in self._starts])
        order = self._order(values)
        return line.timed(order, starts[order])

    def _tour(self) -> Circuit:
        """The makespan is a circuit's length, or more if a job is held back."""
        line, model = self._line, self.model
        names = [*line.job_names, "(empty)"]
        circuit = Circuit(model, names, line.tour_costs().tolist(), self._checkpoint)
        if not self._starts:
            model.add(self.objective == circuit.length).with_name("tour_length")
            return circuit
        model.add(self.objective >= circuit.length).with_name("tour_length")
        for (j, k), arc in circuit.arcs.items():
            if line.jobs not in (j, k):
                model.add_implication(arc, self._ahead(j, k))
        return circuit
