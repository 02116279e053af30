"""The real Pyomo and CP-SAT models, handed over to be extended, solved or written out."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shopwright.files import model_files
from shopwright.files.solutions import Answer, unwrap
from shopwright.models.core.errors import InputError
from shopwright.models.core.problem import Problem
from shopwright.models.core.times import as_moment, plain
from shopwright.named_parts import NamedParts
from shopwright.result import Result
from shopwright.solvers.core.settings import DEFAULT_TIME_LIMIT, Settings
from shopwright.solvers.core.supervision import OnProgress
from shopwright.solvers.registry import kind_of

if TYPE_CHECKING:
    from ortools.sat.python import cp_model

    from shopwright.solvers.extended.cp.model import ExtendedCp
    from shopwright.solvers.extended.mip.model import ExtendedMip


class MipModel(NamedParts):
    """Made by `build_mip`. Times are in the problem's own units."""

    def __init__(self, mip: "ExtendedMip") -> None:
        super().__init__(mip)
        self._mip = mip

    @property
    def model(self) -> Any:
        """The Pyomo `ConcreteModel`. After `solve`, its variables hold the solution."""
        return self._mip.model

    def solve(
        self,
        *,
        time_limit: float = DEFAULT_TIME_LIMIT,
        solver: object = "highs",
        workers: int | None = None,
        seed: int = 0,
        max_iterations: int | None = None,
        on_progress: OnProgress | None = None,
    ) -> Result:
        """Solve the model as it is now. `solver` is a name in Pyomo, or a Pyomo solver object."""
        settings = Settings.validated(time_limit, workers, seed, max_iterations)
        from shopwright.solvers.extended.mip.solve import solve

        return Result._of(solve(self._mip, solver, settings, on_progress))

    def export(self, path: str | PathLike[str]) -> None:
        """Write the model as it is now to an .lp or .mps file."""
        self._mip.require_schedules()
        with self._mip.adapted():
            model_files.write_mip(self.model, Path(path))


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
        """The value of a variable or linear expression in the last solution."""
        return self._cp.value(expression)

    def solve(
        self,
        *,
        time_limit: float = DEFAULT_TIME_LIMIT,
        workers: int | None = None,
        seed: int = 0,
        max_iterations: int | None = None,
        on_progress: OnProgress | None = None,
    ) -> Result:
        """Solve the model as it is now."""
        settings = Settings.validated(time_limit, workers, seed, max_iterations)
        return Result._of(self._cp.solve(settings, on_progress))

    def export(self, path: str | PathLike[str]) -> None:
        """Write the model as it is now to a .pbtxt (text) or .pb (binary) file."""
        self._cp.require_schedules()
        model_files.write_cp(self._cp.for_export(), Path(path))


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
