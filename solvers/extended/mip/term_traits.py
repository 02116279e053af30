"""How the terms that a user has asked for behave when the times of a schedule move."""

from typing import Any

from shopwright.models.core.objective import terms
from shopwright.models.core.objective.on_request_mip import MipTerms
from shopwright.models.core.objective.terms import Quantity

_OF_DECISIONS = terms.SETUP, terms.COST
# Closing a gap after the last due date leaves these as they are.
_SETTLED = *_OF_DECISIONS, terms.EARLINESS, terms.TARDY


class TermTraits:
    """`push` is above 0 for a variable that is pushed up. Of the variables that a term is made
    from, the worst is assumed."""

    def __init__(self, requested: MipTerms | None) -> None:
        measured = requested.measured.values() if requested else ()
        self._measured = {id(own.variable): own for own in measured}
        self._helpers = requested.ids - self._measured.keys() if requested else set()
        self.dues = [float(due) for due in requested.parts.dues] if requested else []

    def falls(self, variable: Any) -> bool:
        """Whether closing a gap after the last due date can lower it."""
        return self._quantity(variable) not in (None, *_SETTLED) or id(variable) in self._helpers

    def needs_waiting(self, variable: Any, push: float) -> bool:
        """Whether an operation may have to start later than it could."""
        quantity = self._quantity(variable)
        if quantity is None or quantity in _OF_DECISIONS:
            return id(variable) in self._helpers
        return push > 0 or not quantity.is_regular

    def shares_delays(self, variable: Any, push: float) -> bool:
        """Whether the best schedule may split a step between several jobs."""
        own = self._measured.get(id(variable))
        if own is None:
            return id(variable) in self._helpers
        return own.aggregate == terms.largest(terms.FLOW_TIME) and push < 0

    def has_dues(self, variable: Any) -> bool:
        quantity = self._quantity(variable)
        return quantity.needs_due if quantity else id(variable) in self._helpers

    def counts_tardy_jobs(self, variable: Any) -> bool:
        return self._quantity(variable) is terms.TARDY or id(variable) in self._helpers

    def least_weight(self, variable: Any) -> float:
        """What a gap of one unit adds to the term at least, if it adds anything."""
        own = self._measured.get(id(variable))
        return float(own.least_weight) if own else float("nan")

    def _quantity(self, variable: Any) -> Quantity | None:
        own = self._measured.get(id(variable))
        return own.aggregate.quantity if own else None
