"""The options of a random job shop."""

from typing import Annotated, Self

from pydantic import Field, StrictInt, model_validator

from shopwright.models.core.limits import LARGEST_AMOUNT, MOST_OPERATIONS, MOST_UNITS
from shopwright.models.core.objective.statement import Over, StatedObjective
from shopwright.models.core.objective.terms import TermName
from shopwright.models.core.recipe import Count, Natural, Share
from shopwright.models.shop.recipe import RouteRecipe

_Several = Annotated[StrictInt, Field(ge=0, le=1000)]


class Recipe(RouteRecipe):
    """Each share is that of the machines, jobs, operations or links which get the field."""

    objective: Annotated[StatedObjective, Over(TermName)] = "makespan"
    lags: Share = 0
    setups: Share = 0
    resumable: Share = 0
    families: Annotated[StrictInt, Field(ge=0, le=100)] = 0
    breaks: _Several = 0
    releases: Share = 0
    deadlines: Share = 0
    dues: Share | None = None
    transfer_batches: Share = 0
    max_weight: Count = 1

    max_count: Annotated[Count, Field(le=MOST_UNITS)] = 1
    initial_families: Share = 0
    buffers: Share = 0
    max_buffer: Annotated[Natural, Field(le=LARGEST_AMOUNT)] = 2
    blocking: bool = False
    no_idle: Share = 0
    setup_in_breaks: Share = 1

    resources: _Several = 0
    max_capacity: Annotated[Count, Field(le=MOST_UNITS)] = 3
    skills: _Several = 0
    resource_breaks: _Several = 0
    stocks: _Several = 0
    needs: Share = 0.5
    modes: Share = 0
    max_cost: Annotated[Natural, Field(le=10**6)] = 9
    no_machine: Share = 0

    shifts: Share = 0

    windows: Share = 0
    pins: Share = 0
    max_lags: Share = 0
    no_wait: bool = False
    links: Annotated[Natural, Field(le=MOST_OPERATIONS)] = 0
    link_machines: Share = 0
    job_after: Share = 0
    any_order: Share = 0
    rejects: Share = 0
    one_of: Share = 0
    labels: Share = 0

    @model_validator(mode="after")
    def _has_what_its_options_refer_to(self) -> Self:
        for option, basis in (
            ("initial_families", "families"),
            ("skills", "resources"),
            ("resource_breaks", "resources"),
            ("link_machines", "links"),
        ):
            if getattr(self, option) and not getattr(self, basis):
                raise ValueError(f"{option}: expected {basis!r} of 1 or more beside it")
        return self
