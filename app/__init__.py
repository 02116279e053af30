"""Production scheduling as Pyomo MIPs, CP-SAT models and algorithms that check one another.

Only the names in `__all__` are public.
"""

import importlib
import logging
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from shopwright.api import (
        check,
        crosscheck,
        fewest_sublots,
        generate,
        methods,
        reschedule,
        schema,
        solve,
        write,
    )
    from shopwright.files.problems import parse, read
    from shopwright.lab.report import Validation
    from shopwright.lab.sweeping import Sweep, sweep
    from shopwright.lab.validation import validate
    from shopwright.modelling import CpModel, MipModel, build_cp, build_mip, export
    from shopwright.models.core.errors import (
        InputError,
        ShopwrightError,
        SolverError,
        UnsupportedError,
    )
    from shopwright.models.core.problem import Problem
    from shopwright.models.core.solution import Solution, Verdict
    from shopwright.models.cyclic_cell.problem import CyclicCell
    from shopwright.models.cyclic_flow_shop.problem import CyclicFlowShop
    from shopwright.models.flow_shop.problem import FlowShop
    from shopwright.models.fuzzy_flow_shop.problem import FuzzyFlowShop
    from shopwright.models.fuzzy_job_shop.problem import FuzzyJobShop
    from shopwright.models.job_shop.problem import Job, JobShop, Operation
    from shopwright.models.lot_sizing.problem import LotSizing
    from shopwright.models.operator_flow_shop.problem import OperatorFlowShop
    from shopwright.models.resource_flow_shop.problem import ResourceFlowShop
    from shopwright.result import Result
    from shopwright.solvers.core.outcome import Progress
    from shopwright.solvers.crosscheck import CrossCheck

__all__ = [
    "CpModel",
    "CrossCheck",
    "CyclicCell",
    "CyclicFlowShop",
    "FlowShop",
    "FuzzyFlowShop",
    "FuzzyJobShop",
    "InputError",
    "Job",
    "JobShop",
    "LotSizing",
    "MipModel",
    "Operation",
    "OperatorFlowShop",
    "Problem",
    "Progress",
    "ResourceFlowShop",
    "Result",
    "ShopwrightError",
    "Solution",
    "SolverError",
    "Sweep",
    "UnsupportedError",
    "Validation",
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
    "reschedule",
    "schema",
    "solve",
    "sweep",
    "validate",
    "write",
]

# Each name is imported on first use, so that `shopwright --help` waits for none of them.
_HOMES = {
    "api": "check crosscheck fewest_sublots generate methods reschedule schema solve write",
    "files.problems": "parse read",
    "lab.report": "Validation",
    "lab.sweeping": "Sweep sweep",
    "lab.validation": "validate",
    "modelling": "CpModel MipModel build_cp build_mip export",
    "models.cyclic_cell.problem": "CyclicCell",
    "models.cyclic_flow_shop.problem": "CyclicFlowShop",
    "models.core.errors": "InputError ShopwrightError SolverError UnsupportedError",
    "models.flow_shop.problem": "FlowShop",
    "models.fuzzy_flow_shop.problem": "FuzzyFlowShop",
    "models.fuzzy_job_shop.problem": "FuzzyJobShop",
    "models.job_shop.problem": "Job JobShop Operation",
    "models.lot_sizing.problem": "LotSizing",
    "models.operator_flow_shop.problem": "OperatorFlowShop",
    "models.core.problem": "Problem",
    "models.resource_flow_shop.problem": "ResourceFlowShop",
    "models.core.solution": "Solution Verdict",
    "result": "Result",
    "solvers.crosscheck": "CrossCheck",
    "solvers.core.outcome": "Progress",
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
