"""What the registry knows about a kind of problem."""

import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from importlib import import_module
from typing import Any, Generic, TypeVar, cast

from shopwright.models.core.drawing import Drawing
from shopwright.models.core.errors import InputError, UnsupportedError, listed, naming, unknown
from shopwright.models.core.features import Features, unsupported
from shopwright.models.core.formulation import Checkpoint, CpFormulation, MipFormulation, Window
from shopwright.models.core.instance import Instance, P
from shopwright.models.core.problem import Problem
from shopwright.models.core.record import Record
from shopwright.models.core.solution import Solution, Verdict
from shopwright.models.core.times import Exact
from shopwright.solvers.core.portfolio import Search, search_briefly
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.settings import Settings

I = TypeVar("I", bound=Instance[Any])  # noqa: E741
Solve = Callable[["Kind[I, P]", I, Run[P]], None]
Limits = Callable[[I], str | None]
"""Says why an instance is too large for a method, or not of the shape that the method needs."""


def lazily(module: str, name: str) -> Callable[..., Any]:
    """A function or class of a module under `shopwright`, imported when it is first called.

    Pyomo, OR-Tools and Numba each take most of a second to import, and many solves need none.
    """
    return lambda *given: getattr(import_module(f"shopwright.{module}"), name)(*given)


def _nothing(_: object) -> None:
    return None


@dataclass(frozen=True)
class NamedFormulation(Generic[I]):
    """One of a kind's MIPs. `build` is its class, by default the one that `Kind` finds by name."""

    name: str
    supports: Features
    limits: Limits[I]
    build: Callable[[I, Window, Checkpoint], Any] | None = None

    def refusal(self, instance: I) -> str | None:
        """Why the formulation does not apply, if it does not."""
        return unsupported(instance.features, self.supports) or self.limits(instance)


@dataclass(frozen=True)
class Method(Generic[I, P]):
    """A way to solve, as the user chooses it by name. `solve` reports to the run."""

    name: str
    summary: str
    solve: Solve[I, P]
    supports: Features
    limits: Limits[I] = _nothing
    _: KW_ONLY
    exact: bool = False
    keeps_order: Callable[[I], bool] | None = None
    """Set if it takes the job order as given; says whether it makes the best of that order."""
    takes: Sequence[str] = ()
    """Which of `formulation`, `solver`, `solver_options` and `log` it honours."""
    parameters: type[Record] | None = None
    """What it makes of `run.settings.parameters`, if it takes any."""
    check_settings: Callable[[Settings], object] = _nothing
    """Raises an error for a faulty value of one that it `takes`."""

    formulations: Sequence[NamedFormulation[I]] = ()
    """For `mip`. It builds the first, whose features and limits are the method's own."""

    def honours(self, setting: str) -> bool:
        return self.parameters is not None if setting == "parameters" else setting in self.takes

    def refusal(self, instance: I) -> str | None:
        """Why the method does not apply, if it does not."""
        return unsupported(instance.features, self.supports) or self.limits(instance)


def method(
    name: str, summary: str, supports: Features, limits: Limits[Any] = _nothing, **options: Any
) -> Callable[[Solve[I, P]], Method[I, P]]:
    """Makes a function a `Method`, which is then declared beside its code."""
    return lambda solve: Method(name, summary, solve, supports, limits, **options)


@dataclass(frozen=True)
class Bound(Generic[I]):
    """A quick lower bound on the objective, in ticks."""

    compute: Callable[[I], Exact]
    supports: Features


@dataclass(frozen=True)
class Kind(Generic[I, P]):
    """One registry entry. `I` is the kind's integer form, and `P` its form of a solution.

    The models are found by name: those of `FlowShop` are `FlowShopMip` in `models/flow_shop/mip.py`
    and `FlowShopCp` in `models/flow_shop/cp.py`.
    """

    problem: type[Problem]
    check: Callable[[Any, Solution | Mapping[str, object]], Verdict]
    generate: Callable[[object, random.Random], Problem]
    prepare: Callable[[Any], I]
    bounds: Mapping[str, Bound[I]]
    supports: Features
    """What `construction`, `search`, `quick_conflict` and `explain` support. On other instances
    they are skipped."""
    construction: Callable[[I, Run[P]], None]
    """Offers quick plans. It compiles nothing, and offers one even if time is up."""
    methods: Sequence[Method[I, P]]
    remarks: Callable[[Any, Any], Sequence[tuple[str, str]]]
    """What a summary says about a checked solution beside its value, as labels and texts."""
    drawing: Callable[[Any, Any], Drawing]
    search: Callable[[I, Run[P]], Search] | None = None
    """The best search for an instance: that of `auto`, and of a model's warm start."""
    warm_start_iterations: Callable[[I], int] = lambda _: 0
    """0 for a tiny instance, which a model solves in less time than the kernels take to load."""
    cp_parameters: Callable[[I, int], Mapping[str, object]] = lambda *_: {}
    """CP-SAT's parameters for this many workers, and whether to add `order_literals`."""
    on_grid: Callable[["Kind[I, P]", object], "Kind[Any, Any]"] | None = None
    """If decisions are continuous, the kind that a user's CP-SAT model belongs to, for a grid."""
    quick_conflict: Callable[[I], str | None] = _nothing
    """A plain cause for which no schedule exists, if there is one."""
    explain: Solve[I, P] | None = None
    """After a solver's proof that no schedule exists, narrows the cause down in `run.message`."""
    carry_over: Callable[[I], P | None] = _nothing
    """A plan to offer before all others, so that it stays unless it is beaten."""
    check_seconds: float = 2e-5
    """About how long it takes to write out and check each operation of a solution."""

    @property
    def name(self) -> str:
        return str(self.problem.model_fields["kind"].default)

    @property
    def formulations(self) -> Sequence[NamedFormulation[I]]:
        """The default comes first."""
        return [own for method in self.methods for own in method.formulations]

    def applicable_formulations(self, instance: I) -> list[str]:
        return [own.name for own in self.formulations if own.refusal(instance) is None]

    def with_formulation(self, name: object, instance: I) -> "Kind[I, P]":
        """The same kind with this as its only MIP, if it applies. `None` is the default."""
        if name is None:
            return self
        chosen = next((own for own in self.formulations if own.name == name), None)
        if chosen is None:
            raise InputError(unknown("formulation", name, [own.name for own in self.formulations]))
        if reason := chosen.refusal(instance):
            others = listed(self.applicable_formulations(instance))
            advice = f"; use {others}" * bool(others)
            raise UnsupportedError(f"the formulation {name} does not apply: {reason}{advice}")
        methods = [
            replace(method, supports=chosen.supports, limits=chosen.limits, formulations=[chosen])
            if method.formulations
            else method
            for method in self.methods
        ]
        return replace(self, methods=methods)

    def build_mip(self, instance: I, window: Window, checkpoint: Checkpoint) -> MipFormulation[P]:
        default = lazily(f"models.{self.name}.mip", f"{self.problem.__name__}Mip")
        model = self.formulations[0].build or default
        return cast(MipFormulation[P], model(instance, window, checkpoint))

    def build_cp(self, instance: I, window: Window, checkpoint: Checkpoint) -> CpFormulation[P]:
        model = lazily(f"models.{self.name}.cp", f"{self.problem.__name__}Cp")
        return cast(CpFormulation[P], model(instance, window, checkpoint))

    def applicable(self, instance: I) -> list[str]:
        return [method.name for method in self.methods if method.refusal(instance) is None]

    def method(self, name: str, instance: I) -> Method[I, P]:
        """The method of that name, provided that it applies."""
        for method in self.methods:
            if method.name == name:
                if reason := method.refusal(instance):
                    raise self._refused(name, reason, instance)
                return method
        raise InputError(unknown("method", name, [method.name for method in self.methods]))

    def require_settings(self, method: Method[I, P], settings: Settings) -> None:
        """Refuse, before any work is done, what the method would ignore or cannot use."""
        for name in settings.for_method:
            if not method.honours(name):
                others = listed([other.name for other in self.methods if other.honours(name)])
                advice = f"; it is for the method {others}" * bool(others)
                raise InputError(f"{name}: the method {method.name} does not take this{advice}")
        if method.parameters is not None:
            with naming("parameters"):
                method.parameters.from_dict(settings.parameters)
        method.check_settings(settings)

    def solve(self, method: str, instance: I, run: Run[P]) -> None:
        self.method(method, instance).solve(self, instance, run)

    def lower_bounds(self, instance: I) -> dict[str, Exact]:
        """Those that apply, by name."""
        bounds = {n: b for n, b in self.bounds.items() if instance.features <= b.supports}
        if not bounds:
            reason = unsupported(instance.features, next(iter(self.bounds.values())).supports)
            raise UnsupportedError(f"no lower bound applies: {reason}")
        return {name: bound.compute(instance) for name, bound in bounds.items()}

    def lower_bound(self, instance: I) -> Exact:
        return max(self.lower_bounds(instance).values())

    def conflict(self, instance: I) -> str | None:
        return self.quick_conflict(instance) if instance.features <= self.supports else None

    def construct(self, instance: I, run: Run[P]) -> None:
        if instance.features <= self.supports:
            self.construction(instance, run)

    def improve(self, instance: I, run: Run[P]) -> None:
        """Spend a small part of the time limit on a better warm start."""
        iterations = self.warm_start_iterations(instance)
        if iterations and self.search is not None and instance.features <= self.supports:
            search_briefly(run, self.search(instance, run), iterations)

    def begin(self, instance: I, run: Run[P]) -> None:
        """The quick bound and the constructive plan that most methods start from."""
        run.raise_bound(self.lower_bound(instance))
        self.construct(instance, run)

    def warm_start(self, instance: I, run: Run[P]) -> None:
        """`begin` and `improve`: what an exact method starts from."""
        self.begin(instance, run)
        run.checkpoint()
        self.improve(instance, run)
        run.checkpoint()

    def window(self, instance: I, run: Run[P], plan: P | None) -> Window:
        """The tightest window that holds `plan` and everything better."""
        bound = self.lower_bound(instance) if run.bound is None else run.bound
        latest = None if plan is None else instance.latest_end(plan.objective)
        horizon = instance.horizon if latest is None else min(latest, instance.horizon)
        return Window(bound, horizon, incumbent=None if plan is None else plan.objective)

    def _refused(self, name: str, reason: str, instance: I) -> UnsupportedError:
        others = listed(self.applicable(instance))
        return UnsupportedError(
            f"{name} does not apply: {reason}" + f"; use {others}" * bool(others)
        )


AnyKind = Kind[Any, Any]
