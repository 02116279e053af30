"""Production scheduling as Pyomo MIPs, CP-SAT models and algorithms that check one another.

Only the names in `__all__` are public.
"""

import importlib
import logging
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from shopwright.api import check, crosscheck, fewest_sublots, generate, methods, schema, solve
    from shopwright.files.problems import parse, read
    from shopwright.modelling import CpModel, MipModel, build_cp, build_mip, export
    from shopwright.models.errors import InputError, ShopwrightError, SolverError, UnsupportedError
    from shopwright.models.flow_shop.problem import FlowJob, FlowShop
    from shopwright.models.job_shop.problem import Job, JobShop, Operation
    from shopwright.models.lot_sizing.problem import LotJob, LotSizing
    from shopwright.models.problem import Problem
    from shopwright.models.resource_flow_shop.problem import ResourceFlowShop, ResourceJob
    from shopwright.models.solution import Solution, Verdict
    from shopwright.result import Result
    from shopwright.solvers.crosscheck import CrossCheck
    from shopwright.solvers.outcome import Progress

__all__ = [
    "CpModel",
    "CrossCheck",
    "FlowJob",
    "FlowShop",
    "InputError",
    "Job",
    "JobShop",
    "LotJob",
    "LotSizing",
    "MipModel",
    "Operation",
    "Problem",
    "Progress",
    "ResourceFlowShop",
    "ResourceJob",
    "Result",
    "ShopwrightError",
    "Solution",
    "SolverError",
    "UnsupportedError",
    "Verdict",
    "build_cp",
    "build_mip",
    "check",
    "crosscheck",
    "export",
    "fewest_sublots",
    "generate",
    "methods",
    "parse",
    "read",
    "schema",
    "solve",
]

# Each name is imported on first use, so that `shopwright --help` waits for none of them.
_HOMES = {
    "api": "check crosscheck fewest_sublots generate methods schema solve",
    "files.problems": "parse read",
    "modelling": "CpModel MipModel build_cp build_mip export",
    "models.errors": "InputError ShopwrightError SolverError UnsupportedError",
    "models.flow_shop.problem": "FlowJob FlowShop",
    "models.job_shop.problem": "Job JobShop Operation",
    "models.lot_sizing.problem": "LotJob LotSizing",
    "models.problem": "Problem",
    "models.resource_flow_shop.problem": "ResourceFlowShop ResourceJob",
    "models.solution": "Solution Verdict",
    "result": "Result",
    "solvers.crosscheck": "CrossCheck",
    "solvers.outcome": "Progress",
}

logging.getLogger(__name__).addHandler(logging.NullHandler())

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version(__name__)
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(importlib.import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
