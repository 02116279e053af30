"""An objective that the user has given a Pyomo model."""

from typing import Any, NamedTuple, Self

from pyomo import environ as pyo
from pyomo.core.expr.visitor import identify_variables
from pyomo.repn import generate_standard_repn

from shopwright.models.core.formulation import MipFormulation
from shopwright.models.core.objective.on_request_mip import Value, evaluated
from shopwright.solvers.backends.linear_form import sole_objective
from shopwright.solvers.extended.mip.inequalities import Terms


class CustomObjective(NamedTuple):
    expression: Any
    sense: int
    """1 to minimise, or -1 to maximise."""
    gains: Terms
    """What one more unit of each variable gains, in the linear part."""
    nonlinear: list[Any]

    @classmethod
    def of(cls, formulation: MipFormulation[Any]) -> Self | None:
        """`None` while the model minimises what it was built to."""
        objective = sole_objective(formulation.model)
        sense = 1 if objective.is_minimizing() else -1
        if objective.expr is formulation.objective and sense == 1:
            return None
        parts = generate_standard_repn(objective.expr, quadratic=False)
        pairs = zip(parts.linear_vars, parts.linear_coefs, strict=True)
        nonlinear = [] if parts.is_linear() else list(identify_variables(parts.nonlinear_expr))
        return cls(objective.expr, sense, [(v, -sense * c) for v, c in pairs if c], nonlinear)

    @property
    def is_constant(self) -> bool:
        return not (self.gains or self.nonlinear)

    def value(self, value: Value) -> float:
        """To 12 digits. One that is not linear is read from the values that the model holds."""
        found = pyo.value(self.expression) if self.nonlinear else evaluated(self.expression, value)
        is_noise = abs(found) < 1e-12 * sum(abs(c * value(v)) for v, c in self.gains)
        return 0 if is_noise else float(f"{found:.12g}")
