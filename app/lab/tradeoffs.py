"""The Pareto front of two terms, as a table, a chart and data."""

from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any

from shopwright.models.core.errors import InputError
from shopwright.models.core.problem import FORMAT, Problem
from shopwright.models.core.times import Number, brief
from shopwright.output import columns
from shopwright.result import Result
from shopwright.solvers.core.settings import DEFAULT_TIME_LIMIT, Settings
from shopwright.solvers.registry import kind_of
from shopwright.solvers.tradeoff import results as solving

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True, repr=False)
class Tradeoff:
    """Made by `tradeoff`. Along `results`, the first of the `terms` rises and the second falls.

    A result is `proved` if no schedule is better on one term and as good on the other. The front is
    `complete` if every schedule is matched or beaten on both terms by one of the results.
    """

    terms: tuple[str, str]
    results: tuple[Result, ...]
    proved: tuple[bool, ...]
    complete: bool
    message: str | None
    interrupted: bool
    runtime: float

    @property
    def points(self) -> list[tuple[Number, Number]]:
        """The values of the two terms in each result."""
        first, second = self.terms
        return [(own[first], own[second]) for r in self.results if (own := r.terms)]

    def __repr__(self) -> str:
        rows = [
            (number, brief(first), brief(second), "yes" if is_proved else "no")
            for number, ((first, second), is_proved) in enumerate(self._rows(), 1)
        ]
        table = [columns([("point", *self.terms, "proved"), *rows])] if rows else []
        verdict = "The front is complete" if self.complete else "The front is not proved complete"
        return "\n".join([*table, ": ".join(filter(None, [verdict, self.message]))])

    def to_dict(self) -> dict[str, Any]:
        """Each of its `results` is the content of a result file."""
        return {
            "format": FORMAT,
            "terms": list(self.terms),
            "complete": self.complete,
            "message": self.message,
            "runtime": self.runtime,
            "proved": list(self.proved),
            "results": [result.to_dict() for result in self.results],
        }

    def to_frame(self) -> "DataFrame":
        """A row for each result, with the two terms and `proved`."""
        from pandas import DataFrame

        rows = [(*point, is_proved) for point, is_proved in self._rows()]
        return DataFrame(rows, columns=[*self.terms, "proved"])

    def plot(self, path: str | PathLike[str] | None = None) -> "Figure":
        """The second term against the first, also saved if `path` is given."""
        from shopwright.lab.charts import front
        from shopwright.plots.saving import saved

        if not self.results:
            raise InputError(f"there is no schedule to plot: {self.message}")
        name = self.results[0].problem.name
        return saved(front(name, self.terms, self.points, self.proved, self.complete), path)

    def _rows(self) -> list[tuple[tuple[Number, Number], bool]]:
        return list(zip(self.points, self.proved, strict=True))


def tradeoff(
    problem: Problem,
    first: str,
    second: str,
    *,
    time_limit: float = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    seed: int = 0,
) -> Tradeoff:
    """The schedules of a job or flow shop in which one term can only fall if the other rises.

    `time_limit` is for the whole front. Ctrl-C returns the points that have been found.
    """
    kind, settings = kind_of(problem), Settings.validated(time_limit, workers, seed)
    outcomes, proved, *verdict = solving.tradeoff(kind, problem, (first, second), settings)
    return Tradeoff((first, second), tuple(map(Result._of, outcomes)), tuple(proved), *verdict)  # type: ignore[arg-type]
