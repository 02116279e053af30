"""What the registry knows about a kind of problem."""

import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from importlib import import_module
from typing import Any, Generic, NoReturn, TypeVar

from shopwright.models.core.drawing import Drawing, by_machine
from shopwright.models.core.errors import InputError, UnsupportedError, listed, unknown
from shopwright.models.core.formulation import Checkpoint, CpFormulation, MipFormulation, Window
from shopwright.models.core.instance import Instance, P
from shopwright.models.core.problem import Problem
from shopwright.models.core.solution import Solution, Verdict
from shopwright.models.core.times import Exact
from shopwright.solvers.core.run import Run

I = TypeVar("I", bound=Instance[Any])  # noqa: E741
Refusal = Callable[[I], str | None]


def lazily(module: str, name: str) -> Callable[[Any, Window, Checkpoint], Any]:
    """A model class under `shopwright.models`, imported with its solver when it is first built."""
    return lambda *given: getattr(import_module(f"shopwright.models.{module}"), name)(*given)


def _no_reason(_: object) -> None:
    return None


def _no_cp_model(*_: object) -> NoReturn:
    raise UnsupportedError("this kind has no CP-SAT model")


@dataclass(frozen=True)
class Method(Generic[I, P]):
    """`solve` reports to the run. `refusal` says why the method does not apply, if it does not."""

    name: str
    summary: str
    solve: Callable[["Kind[I, P]", I, Run[P]], None]
    _: KW_ONLY
    exact: bool = False
    refusal: Refusal[I] = _no_reason
    keeps_order: Callable[[I], bool] | None = None
    """Set if it takes the job order as given; says whether it makes the best of that order."""


@dataclass(frozen=True)
class Kind(Generic[I, P]):
    """One registry entry. `I` is the kind's integer form, and `P` its form of a solution."""

    name: str
    problem: type[Problem]
    check: Callable[[Any, Solution | Mapping[str, object]], Verdict]
    generate: Callable[[object, random.Random], Problem]
    prepare: Callable[[Any], I]
    bounds: Mapping[str, Callable[[I], Exact]]
    construct: Callable[[I, Run[P]], None]
    """Offers quick plans. It compiles nothing, and offers one even if time is up."""
    methods: Sequence[Method[I, P]]
    build_mip: Callable[[I, Window, Checkpoint], MipFormulation[P]]
    improve: Callable[[I, Run[P]], None] = lambda *_: None
    """Spends a small part of the time limit on a better warm start."""
    build_cp: Callable[[I, Window, Checkpoint], CpFormulation[P]] = _no_cp_model
    cp_parameters: Callable[[I, int], Mapping[str, object]] = lambda *_: {}
    """CP-SAT's parameters for this many workers."""
    conflict: Callable[[I], str | None] = _no_reason
    """A plain cause for which no schedule exists, if there is one."""
    explain: Callable[["Kind[I, P]", I, Run[P]], None] | None = None
    """After a solver's proof that no schedule exists, narrows the cause down in `run.message`."""
    carry_over: Callable[[I], P | None] = _no_reason
    """A plan to offer before all others, so that it stays unless it is beaten."""
    check_seconds: float = 2e-5
    """About how long it takes to write out and check each operation of a solution."""
    remarks: Callable[[Any, Solution], Sequence[tuple[str, str]]] = lambda *_: ()
    """What a summary says about a solution beside its value, as labels and texts."""
    drawing: Callable[[Any, Solution], Drawing] = by_machine

    def applicable(self, instance: I) -> list[str]:
        return [method.name for method in self.methods if method.refusal(instance) is None]

    def method(self, name: str, instance: I) -> Method[I, P]:
        """The method of that name, provided that it applies."""
        for method in self.methods:
            if method.name == name:
                if reason := method.refusal(instance):
                    others = listed(self.applicable(instance))
                    raise UnsupportedError(f"{name} does not apply: {reason}; use {others}")
                return method
        if name == "cp":
            others = listed(self.applicable(instance))
            raise UnsupportedError(f"cp does not apply: the decisions are continuous; use {others}")
        raise InputError(unknown("method", name, [method.name for method in self.methods]))

    def lower_bound(self, instance: I) -> Exact:
        return max(bound(instance) for bound in self.bounds.values())

    def begin(self, instance: I, run: Run[P]) -> None:
        """The quick bound and the constructive plan that most methods start from."""
        run.raise_bound(self.lower_bound(instance))
        self.construct(instance, run)

    def window(self, instance: I, run: Run[P], plan: P | None) -> Window:
        """The tightest window that holds `plan` and everything better."""
        bound = self.lower_bound(instance) if run.bound is None else run.bound
        latest = None if plan is None else instance.latest_end(plan.objective)
        return Window(bound, instance.horizon if latest is None else min(latest, instance.horizon))
