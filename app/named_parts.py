"""The decisions of a model by name, the same for the MIP and for CP-SAT."""

from typing import TYPE_CHECKING, Any

from shopwright.models.core.errors import InputError

if TYPE_CHECKING:
    from shopwright.solvers.extended.model import ExtendedModel

JobOrOperation = str | tuple[str, str]

_KINDS_WITH = {"corner": "the fuzzy shops", "copy": "the cyclic kinds", "machine": "the job shops"}


class NamedParts:
    """Each part has its true value in every solution, so a constraint may push it either way.

    In a fuzzy shop a time is that of one `corner`, from 1 to 4. In a cycle, `copy` counts a type's
    copies from 1, as the solution does.
    """

    def __init__(self, model: "ExtendedModel") -> None:
        self._formulation, self._part = model.formulation, model.part
        self._is_job_shop = model.kind.name.endswith("job_shop")

    @property
    def objective(self) -> Any:
        """The variable that the model minimises."""
        return self._formulation.objective

    def start(
        self, job: str, operation: str, *, corner: int | None = None, copy: int | None = None
    ) -> Any:
        """When the operation starts."""
        return self._part("start", job, operation, *self._which(corner=corner, copy=copy))

    def end(
        self, job: str, operation: str, *, corner: int | None = None, copy: int | None = None
    ) -> Any:
        """When the operation ends."""
        return self._part("end", job, operation, *self._which(corner=corner, copy=copy))

    def completion(self, job: str, *, corner: int | None = None, copy: int | None = None) -> Any:
        """When the job's last operation ends; 0 if the job is left out."""
        return self._part("completion", job, *self._which(corner=corner, copy=copy))

    def before(
        self,
        job: JobOrOperation,
        other: JobOrOperation,
        machine: str | None = None,
        *,
        copy: int | None = None,
        other_copy: int | None = None,
    ) -> Any:
        """1 if the job is ahead of the other in the sequence, and 0 otherwise.

        In a job shop: 1 if it has ended when the other starts. There each may be an operation, such
        as `("cargo", "weld")`; with a `machine`, both run on it, and a job is its operation there.
        """
        _require_none("machine", None if self._is_job_shop else machine)
        copies = (own for value in (copy, other_copy) for own in self._which(copy=value))
        return self._part("before", job, other, *copies, *[machine] * self._is_job_shop)

    def assigned(self, job: str, operation: str, machine: str, *, copy: int | None = None) -> Any:
        """1 if the operation runs on the machine, else 0; in a cell, how many copies do."""
        return self._part("assigned", job, operation, machine, *self._which(copy=copy))

    def unit(self, job: str, operation: str, machine: str, number: int) -> Any:
        """1 if the operation runs on that unit of the work centre, counted from 1, else 0."""
        return self._part("unit", job, operation, machine, number)

    def mode(self, job: str, operation: str, number: int) -> Any:
        """1 if the operation is done in that one of its `modes`, counted from 1, else 0."""
        return self._part("mode", job, operation, number)

    def made(self, job: str) -> Any:
        """1 if the job is made, and 0 if it is left out."""
        return self._part("is_made", job)

    def uses(self, job: str, operation: str, resource: str) -> Any:
        """How much of a job shop's resource the operation holds or uses up; 1 or 0 of a person."""
        return self._part("uses", job, operation, resource)

    def operator(self, job: str, operation: str, operator: int | str) -> Any:
        """1 if the operator works on the operation, else 0. A line's go by their numbers from 1,
        and a job shop's people by their names."""
        return self._part("operator", job, operation, operator)

    def resource(self, job: str, operation: str) -> Any:
        """How much of its machine's resource the operation gets."""
        return self._part("resource", job, operation)

    def sublot_size(self, job: str, number: int, operation: str = "O1") -> Any:
        """The items in a job's sublot, counted from 1, that leaves the operation's machine."""
        return self._part("sublot_size", job, number, operation)

    def _which(self, **given: int | None) -> list[int | None]:
        """The value of the one keyword that the kind takes, if that is among them."""
        taken = getattr(self._formulation, "qualifier", None)
        for name, value in given.items():
            _require_none(name, None if name == taken else value)
        return [given[taken]] if taken in given else []


def _require_none(name: str, value: object) -> None:
    if value is not None:
        raise InputError(f"{name}: this is only for {_KINDS_WITH[name]}")
