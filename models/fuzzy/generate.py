"""Blurring crisp times into trapezoids."""

import random
from collections.abc import Mapping
from typing import Any

from shopwright.models.core.errors import InputError, naming, shown
from shopwright.models.core.problem import Problem
from shopwright.models.core.recipe import Share, ShopRecipe
from shopwright.models.core.times import Number, decimals, exact, plain
from shopwright.models.fuzzy.problem import FuzzyObjective, Ranking

_OWN_OPTIONS = ("blur", "objective", "ranking", "spread", "triangles", "dues", "decimals")


class FuzzyRecipe(ShopRecipe):
    """`blur` is a crisp problem to take the jobs from. Corners lie within `spread` of a time."""

    blur: Any = None
    objective: FuzzyObjective = "makespan"
    ranking: Ranking = "expected"
    spread: Share = 0.3
    triangles: Share = 0
    dues: Share | None = None

    def crisp(self, kind: type[Problem]) -> dict[str, Any]:
        """The fields of `blur`, without those that only name its kind and its objective."""
        if unused := self.model_fields_set.difference(_OWN_OPTIONS):
            raise InputError(
                f"{min(unused)}: this cannot be chosen, since the jobs come from 'blur'"
            )
        if not isinstance(self.blur, kind | Mapping):
            got = f"a {self.blur.kind}" if isinstance(self.blur, Problem) else shown(self.blur)
            raise InputError(f"blur: expected a {kind.model_fields['kind'].default}, got {got}")
        with naming("blur"):
            data = (
                self.blur if isinstance(self.blur, kind) else kind.from_dict(self.blur)
            ).to_dict()
        return {k: v for k, v in data.items() if k not in ("kind", "objective") and v is not False}

    def blurred(self, time: Number, rng: random.Random) -> list[Number]:
        """The crisp time keeps membership 1. Corners get its decimals, or `decimals` if more."""
        places, reach = max(self.decimals, decimals(time)), abs(time) * self.spread

        def offsets() -> list[float]:
            return sorted([rng.uniform(0, reach / 2), rng.uniform(0, reach)])

        (b, a), (c, d) = offsets(), offsets()
        points = [-a, 0, d] if rng.random() < self.triangles else [-a, -b, c, d]
        return [plain(exact(time) + exact(round(point, places))) for point in points]

    def finish(self, data: dict[str, Any], span: float, rng: random.Random) -> dict[str, Any]:
        """Blur the due dates that the jobs have, and give the share `dues` of the others one."""
        share = float(self.objective != "makespan") if self.dues is None else self.dues
        for job in data["jobs"]:
            is_needed = job is data["jobs"][0] and self.objective != "makespan"
            if "due" not in job and (rng.random() < share or is_needed):
                job["due"] = self.between(0.4 * span, span, rng)
            if "due" in job:
                job["due"] = self.blurred(job["due"], rng)
        return {**data, "objective": self.objective, "ranking": self.ranking}
