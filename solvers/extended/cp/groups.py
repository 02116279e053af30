"""What `print` shows of a CP-SAT model."""

from collections.abc import Iterator

from shopwright.solvers.extended.cp.changes import type_of
from shopwright.solvers.extended.cp.model import ExtendedCp
from shopwright.solvers.extended.cp.objective import as_written, sense_of
from shopwright.solvers.extended.summary import Member, summary


def described(cp: ExtendedCp) -> str:
    proto, per_unit = cp.model.proto, cp.time.scale.ticks_per_unit
    title = f"CP-SAT model of {cp.problem.describe()}"
    title += f", in ticks of 1/{per_unit}" * (per_unit > 1)
    verb = "minimise" if sense_of(proto) > 0 else "maximise"
    aim = f"{verb} {as_written(proto).expression(cp.model)}"
    return summary(title, aim, _variables(cp), _constraints(cp))


def _variables(cp: ExtendedCp) -> Iterator[Member]:
    for k, variable in enumerate(cp.model.proto.variables):
        values = set(variable.domain)
        kind = "fixed" if len(values) == 1 else "binary" if values == {0, 1} else "integer"
        yield Member(_group(variable.name), kind, k not in cp.built.domains)


def _constraints(cp: ExtendedCp) -> Iterator[Member]:
    for c, constraint in enumerate(cp.model.proto.constraints):
        kind = type_of(constraint) or "inactive"
        yield Member(_group(constraint.name), kind, c not in cp.built.constraints)


def _group(name: str) -> str:
    return name.partition("[")[0] or "(no name)"
