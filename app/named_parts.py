"""The decisions of a model by name, the same for the MIP and for CP-SAT."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from shopwright.solvers.extended.model import ExtendedModel


class NamedParts:
    def __init__(self, model: "ExtendedModel") -> None:
        self._formulation, self._part = model.formulation, model.part

    @property
    def objective(self) -> Any:
        """The variable that the model minimises."""
        return self._formulation.objective

    def start(self, job: str, operation: str) -> Any:
        """When the operation starts."""
        return self._part("start", job, operation)

    def end(self, job: str, operation: str) -> Any:
        """When the operation ends."""
        return self._part("end", job, operation)

    def assigned(self, job: str, operation: str, machine: str) -> Any:
        """1 if the operation runs on the machine, else 0; in a cell, how many copies do."""
        return self._part("assigned", job, operation, machine)

    def before(self, job: str, other: str) -> Any:
        """1 if the job comes before the other in a flow line's sequence, and 0 otherwise."""
        return self._part("before", job, other)

    def resource(self, job: str, operation: str) -> Any:
        """How much of its machine's resource the operation gets."""
        return self._part("resource", job, operation)

    def sublot_size(self, job: str, number: int, operation: str = "O1") -> Any:
        """The items in a job's sublot, counted from 1, that leaves the operation's machine."""
        return self._part("sublot_size", job, number, operation)
