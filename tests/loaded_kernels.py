"""For a child process, which has loaded no kernel but those that a test has asked for."""

import importlib.util
import pkgutil
from pathlib import Path

from numba.extending import is_jitted

import shopwright as sw
from shopwright import solvers

from support import AWKWARD, REGULAR, awkward_real_shop

WITHOUT_KERNELS = {"cp", "mip", "enumerate", "lns", "janiak"}


def signatures():
    """Of each kernel in the package, as far as this process has loaded it."""
    found = {}
    for module in pkgutil.walk_packages(solvers.__path__, f"{solvers.__name__}."):
        if "@kernel" in Path(importlib.util.find_spec(module.name).origin).read_text("utf-8"):
            for value in vars(importlib.import_module(module.name)).values():
                if is_jitted(value) and value.targetoptions.get("nogil"):
                    found[f"{value.__module__}.{value.__name__}"] = set(map(str, value.signatures))
    return found


def problems(seed):
    yield from (make(seed, jobs=6, machines=3) for make in AWKWARD)
    yield awkward_real_shop(seed, jobs=6)
    size = {"seed": seed, "objective": REGULAR[seed % len(REGULAR)]}
    yield sw.generate("job_shop", jobs=8, machines=1, max_count=3, **size)
    yield sw.generate("flow_shop", jobs=26, machines=1 + seed % 4, **size)


def solve_by_every_search(seed):
    for problem in problems(seed):
        for method in set(sw.methods(problem)) - WITHOUT_KERNELS:
            sw.solve(problem, method, max_iterations=2, workers=1, time_limit=5)
