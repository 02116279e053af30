"""Production scheduling as Pyomo MIPs, CP-SAT models and algorithms that check one another.

Only the names in `__all__` are public.
"""

import importlib
import logging
from typing import TYPE_CHECKING

# For type checkers and editors, to which `name as name` says that the name is public.
if TYPE_CHECKING:
    # isort: off
    from shopwright.api import (
        check as check,
        crosscheck as crosscheck,
        fewest_sublots as fewest_sublots,
        generate as generate,
        methods as methods,
        reschedule as reschedule,
        schema as schema,
        solve as solve,
        write as write,
    )
    from shopwright.files.problems import parse as parse, read as read
    from shopwright.lab.report import Validation as Validation
    from shopwright.lab.sweeping import Sweep as Sweep, sweep as sweep
    from shopwright.lab.tradeoffs import Tradeoff as Tradeoff, tradeoff as tradeoff
    from shopwright.lab.validation import validate as validate
    from shopwright.modelling import (
        CpModel as CpModel,
        MipModel as MipModel,
        build_cp as build_cp,
        build_mip as build_mip,
        export as export,
        formulations as formulations,
    )
    from shopwright.models.core.errors import (
        InputError as InputError,
        ShopwrightError as ShopwrightError,
        SolverError as SolverError,
        UnsupportedError as UnsupportedError,
    )
    from shopwright.models.core.problem import Problem as Problem
    from shopwright.models.core.solution import Solution as Solution, Verdict as Verdict
    from shopwright.models.cyclic_cell.problem import CyclicCell as CyclicCell
    from shopwright.models.cyclic_flow_shop.problem import CyclicFlowShop as CyclicFlowShop
    from shopwright.models.flow_shop.problem import FlowShop as FlowShop
    from shopwright.models.fuzzy_flow_shop.problem import FuzzyFlowShop as FuzzyFlowShop
    from shopwright.models.fuzzy_job_shop.problem import FuzzyJobShop as FuzzyJobShop
    from shopwright.models.job_shop.calendar import Calendar as Calendar
    from shopwright.models.job_shop.fields import (
        Job as Job,
        Link as Link,
        Machine as Machine,
        Mode as Mode,
        Operation as Operation,
        Resource as Resource,
    )
    from shopwright.models.job_shop.problem import JobShop as JobShop
    from shopwright.models.lot_sizing.problem import LotSizing as LotSizing
    from shopwright.models.operator_flow_shop.problem import OperatorFlowShop as OperatorFlowShop
    from shopwright.models.resource_flow_shop.problem import ResourceFlowShop as ResourceFlowShop
    from shopwright.result import Result as Result
    from shopwright.solvers.core.outcome import Progress as Progress
    from shopwright.solvers.crosscheck import CrossCheck as CrossCheck
    # isort: on

# Each name is imported on first use, so that `shopwright --help` waits for none of them.
_NAMES_BY_MODULE = {
    "api": "check crosscheck fewest_sublots generate methods reschedule schema solve write",
    "files.problems": "parse read",
    "lab.report": "Validation",
    "lab.sweeping": "Sweep sweep",
    "lab.tradeoffs": "Tradeoff tradeoff",
    "lab.validation": "validate",
    "modelling": "CpModel MipModel build_cp build_mip export formulations",
    "models.cyclic_cell.problem": "CyclicCell",
    "models.cyclic_flow_shop.problem": "CyclicFlowShop",
    "models.core.errors": "InputError ShopwrightError SolverError UnsupportedError",
    "models.flow_shop.problem": "FlowShop",
    "models.fuzzy_flow_shop.problem": "FuzzyFlowShop",
    "models.fuzzy_job_shop.problem": "FuzzyJobShop",
    "models.job_shop.calendar": "Calendar",
    "models.job_shop.problem": "JobShop",
    "models.job_shop.fields": "Job Link Machine Mode Operation Resource",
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
    __all__ = sorted(name for names in _NAMES_BY_MODULE.values() for name in names.split())

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version(__name__)
        for module, names in _NAMES_BY_MODULE.items():
            if name in names.split():
                return getattr(importlib.import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
