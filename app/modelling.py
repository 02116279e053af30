"""The real Pyomo and CP-SAT models, handed over to be extended, solved or written out."""

import logging
import os
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shopwright.files import model_files
from shopwright.files.encodings import decode
from shopwright.files.solutions import Answer, unwrap
from shopwright.files.solver_files import solver_values
from shopwright.files.text import read_file, title
from shopwright.models.core.errors import InputError, naming, shown
from shopwright.models.core.problem import Problem
from shopwright.models.core.times import Number, as_moment, plain
from shopwright.named_parts import NamedParts
from shopwright.result import Result
from shopwright.solvers.core import solver_log
from shopwright.solvers.core.checking import feasible_initial
from shopwright.solvers.core.settings import DEFAULT_TIME_LIMIT, Settings
from shopwright.solvers.core.supervision import OnProgress
from shopwright.solvers.extended.conflict import Conflict, conflict_in, explained
from shopwright.solvers.registry import kind_of

if TYPE_CHECKING:
    from ortools.sat.python import cp_model

    from shopwright.solvers.extended.cp.model import ExtendedCp
    from shopwright.solvers.extended.mip.model import ExtendedMip
    from shopwright.solvers.extended.mip.relaxation import Relaxation


class MipModel(NamedParts):
    """Made by `build_mip`. Times are in the problem's own units."""

    def __init__(self, mip: "ExtendedMip") -> None:
        super().__init__(mip)
        self._mip = mip

    @property
    def model(self) -> Any:
        """The Pyomo `ConcreteModel`. After `solve`, its variables hold the solution."""
        return self._mip.model

    def term(self, name: str) -> Any:
        """A term of an objective, such as `total_tardiness`, as an expression that equals it."""
        return self._mip.term(name)

    def minimize(self, expression: Any) -> None:
        """Replace the objective. A result reports on the new one in `custom`."""
        self._mip.minimize(expression)

    def solve(
        self,
        *,
        time_limit: float = DEFAULT_TIME_LIMIT,
        solver: object = "highs",
        workers: int | None = None,
        seed: int = 0,
        max_iterations: int | None = None,
        on_progress: OnProgress | None = None,
        solver_options: Mapping[str, object] | None = None,
        log: solver_log.Destination = None,
    ) -> Result:
        """Solve the model as it is now. `solver` is a name, or a Pyomo solver object."""
        from shopwright.solvers.extended.mip import rules, solve

        limits = time_limit, workers, seed, max_iterations
        settings = Settings.validated(
            *limits, solver=solver, solver_options=solver_options, log=log
        )
        self._mip.require_settings(settings)
        outcome = solve.solve(self._mip, settings, on_progress)
        return Result._of(explained(outcome, self._mip, rules.rules(self._mip), settings))

    def conflict(
        self,
        *,
        time_limit: float = DEFAULT_TIME_LIMIT,
        solver: object = "highs",
        workers: int | None = None,
    ) -> Conflict:
        """The names of a minimal set of your constraints that cannot hold together, if any."""
        from shopwright.solvers.extended.mip.rules import rules

        settings = Settings.validated(time_limit, workers, 0, solver=solver)
        self._mip.require_settings(settings)
        return _noted(conflict_in(self._mip, rules(self._mip), settings))

    def relax(
        self,
        *,
        fixed: Answer | None = None,
        quick_bound: bool = True,
        time_limit: float = DEFAULT_TIME_LIMIT,
    ) -> "Relaxation":
        """Solve the LP, for its `bound` and its `duals`. The model is left as it is.

        With `fixed`, the whole-number variables keep their values in that result.
        """
        from shopwright.solvers.extended.mip.relaxation import relax

        mip, settings = self._mip, Settings.validated(time_limit, 1, 0)
        if not isinstance(quick_bound, bool):
            raise InputError(f"quick_bound: expected True or False, got {shown(quick_bound)}")
        if fixed is None:
            return relax(mip, None, quick_bound, settings)
        decision = unwrap(mip.problem, fixed).decision
        return relax(
            mip, feasible_initial(mip.kind, mip.problem, decision, "fixed"), False, settings
        )

    def result(self) -> Result:
        """The values that the variables hold now, as after your own solver run, once checked."""
        from shopwright.solvers.extended.mip.values import outcome_of

        return Result._of(outcome_of(self._mip))

    def load(self, path: str | PathLike[str]) -> Result:
        """The same from a solver's solution file for this model, as `export` wrote it."""
        from shopwright.solvers.extended.mip.values import outcome_of

        faults = []
        with naming(title(os.fspath(path))):
            values = solver_values(decode(read_file(os.fspath(path))))
            # The two layouts order the columns differently, and a file does not say which it had.
            for layout in model_files.MIP_SUFFIXES:
                with self._mip.adapted():
                    columns = model_files.columns_in_file(self.model, layout)
                try:
                    return Result._of(outcome_of(self._mip, values.of(columns)))
                except InputError as fault:
                    faults.append(fault)
            raise faults[0]

    def export(self, path: str | PathLike[str]) -> None:
        """Write the model as it is now to an .lp or .mps file."""
        self._mip.require_schedules()
        with self._mip.adapted():
            model_files.write_mip(self.model, Path(path))

    def __str__(self) -> str:
        from shopwright.solvers.extended.mip.groups import described

        return described(self._mip)


class CpModel(NamedParts):
    """Made by `build_cp`. Times are whole ticks: see `ticks`."""

    def __init__(self, cp: "ExtendedCp") -> None:
        super().__init__(cp)
        self._cp = cp

    @property
    def model(self) -> "cp_model.CpModel":
        """The OR-Tools `CpModel`."""
        return self._cp.model

    @property
    def grid(self) -> float | None:
        """In a flow shop with resources, the amount that `resource` counts in; otherwise `None`."""
        step = getattr(self._cp.instance, "grid", None)
        return None if step is None else plain(step)

    def ticks(self, time: float) -> int:
        """A time in the model's unit, which is the problem's own unless that has decimals."""
        try:
            return self._cp.time.scale.ticks(as_moment(time))
        except ValueError as error:
            raise InputError(f"the model cannot express this time: {error}") from None

    def value(self, expression: Any) -> int:
        """The value of a variable or linear expression in the last solution; a time in ticks."""
        from shopwright.solvers.extended.cp.solving import value

        return value(self._cp, expression, in_units=False)  # type: ignore[return-value]

    def read(self, expression: Any) -> Number:
        """The same in the problem's own units."""
        from shopwright.solvers.extended.cp.solving import value

        return value(self._cp, expression, in_units=True)

    def term(self, name: str) -> Any:
        """A term of an objective, as an expression that equals it. One of times is in ticks."""
        return self._cp.term(name)

    def minimize(self, expression: Any) -> None:
        """Replace the objective. A result reports on the new one in `custom`, in your units."""
        from shopwright.solvers.extended.cp.objective import minimize

        minimize(self._cp, expression)

    def solve(
        self,
        *,
        time_limit: float = DEFAULT_TIME_LIMIT,
        workers: int | None = None,
        seed: int = 0,
        max_iterations: int | None = None,
        on_progress: OnProgress | None = None,
        solver_options: Mapping[str, object] | None = None,
        log: solver_log.Destination = None,
    ) -> Result:
        """Solve the model as it is now."""
        from shopwright.solvers.extended.cp import rules, solving

        limits = time_limit, workers, seed, max_iterations
        settings = Settings.validated(*limits, solver_options=solver_options, log=log)
        self._cp.require_settings(settings)
        outcome = solving.solve(self._cp, settings, on_progress)
        outcome = explained(outcome, self._cp, rules.rules(self._cp), settings)
        return Result._of(solving.within_restriction(self._cp, outcome))

    def conflict(
        self, *, time_limit: float = DEFAULT_TIME_LIMIT, workers: int | None = None
    ) -> Conflict:
        """The names of a minimal set of your constraints that cannot hold together, if any."""
        from shopwright.solvers.extended.cp.rules import rules

        settings = Settings.validated(time_limit, workers, 0)
        conflict = conflict_in(self._cp, rules(self._cp), settings)
        if conflict and self._cp.restriction:
            conflict.message = f"{self._cp.restriction}, {conflict.message}"
        return _noted(conflict)

    def export(self, path: str | PathLike[str]) -> None:
        """Write the model as it is now to a .pbtxt (text) or .pb (binary) file."""
        self._cp.require_schedules()
        model_files.write_cp(self._cp.for_export(), Path(path))

    def __str__(self) -> str:
        from shopwright.solvers.extended.cp.groups import described

        return described(self._cp)


def _noted(conflict: Conflict) -> Conflict:
    if not conflict.minimal:
        logging.getLogger("shopwright").warning("%s", conflict.message)
    return conflict


def formulations(problem: Problem) -> list[str]:
    """The names of the MIP formulations that apply to the problem, the default first."""
    kind = kind_of(problem)
    return kind.applicable_formulations(kind.prepare(problem))


def build_mip(
    problem: Problem,
    *,
    formulation: str | None = None,
    warm_start: bool = True,
    initial: Answer | None = None,
) -> MipModel:
    """The problem's Pyomo model, its variables set to `initial` or to a constructed schedule."""
    from shopwright.solvers.extended.mip.model import ExtendedMip

    kind = kind_of(problem)
    if formulation is not None:
        kind = kind.with_formulation(formulation, kind.prepare(problem))
    start = None if initial is None else unwrap(problem, initial).decision
    return MipModel(ExtendedMip(kind, problem, warm_start, start))


def build_cp(
    problem: Problem,
    *,
    grid: float | None = None,
    warm_start: bool = True,
    initial: Answer | None = None,
) -> CpModel:
    """The problem's CP-SAT model, hinted with `initial` or with a constructed schedule.

    In a flow shop with resources, its amounts are multiples of `grid`.
    """
    from shopwright.solvers.extended.cp.model import ExtendedCp

    kind = kind_of(problem)
    if kind.on_grid is not None:
        kind = kind.on_grid(kind, grid)
    elif grid is not None:
        raise InputError(f"grid: only a resource_flow_shop has one, and this is a {kind.name}")
    start = None if initial is None else unwrap(problem, initial).decision
    return CpModel(ExtendedCp(kind, problem, warm_start, start))


def export(problem: Problem, path: str | PathLike[str], *, formulation: str | None = None) -> None:
    """Write the MIP to an .lp or .mps file, or the CP-SAT model to a .pbtxt or .pb file."""
    is_mip = model_files.suffix(Path(path)) in model_files.MIP_SUFFIXES
    if formulation is not None and not is_mip:
        raise InputError("formulation: only the MIP has several; write to an .lp or .mps file")
    (build_mip(problem, formulation=formulation) if is_mip else build_cp(problem)).export(path)
