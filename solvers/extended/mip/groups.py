"""What `print` shows of a Pyomo model."""

from collections.abc import Iterator

from pyomo import environ as pyo

from shopwright.solvers.backends.linear_form import foreign_parts
from shopwright.solvers.extended.mip.model import ExtendedMip
from shopwright.solvers.extended.summary import Member, summary


def described(mip: ExtendedMip) -> str:
    objectives = mip.model.component_data_objects(pyo.Objective, active=True)
    aims = [f"{'minimise' if o.is_minimizing() else 'maximise'} {o.expr}" for o in objectives]
    title = f"MIP of {mip.problem.describe()}"
    return summary(title, "; ".join(aims) or "no objective", _variables(mip), _constraints(mip))


def _variables(mip: ExtendedMip) -> Iterator[Member]:
    for group in mip.model.component_objects(pyo.Var):
        name = group.name
        for variable in group.values():
            kind = "integer" if variable.is_integer() else "continuous"
            kind = "fixed" if variable.fixed else "binary" if variable.is_binary() else kind
            yield Member(name, kind, id(variable) not in mip.built.limits)


def _constraints(mip: ExtendedMip) -> Iterator[Member]:
    active = set(map(id, mip.model.component_data_objects(pyo.Constraint, active=True)))
    for group in mip.model.component_objects(pyo.Constraint):
        name = group.name
        for row in group.values():
            _, built = mip.built.rows.get(id(row), (None, None))
            state = "" if built is None or row.expr is built else "edited"
            yield Member(name, state if id(row) in active else "inactive", built is None)
    yield from (Member(name, "special", True) for name in foreign_parts(mip.model))
