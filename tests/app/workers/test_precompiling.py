"""`precompile` leaves nothing for a solve to compile."""

import importlib
import os
import pkgutil
import threading

import pytest
from numba.extending import is_jitted

import shopwright as sw
from shopwright import solvers
from shopwright.solvers.registry import KINDS
from shopwright.workers import precompiling
from shopwright.workers.child import Child
from shopwright.workers.kernel_samples import SAMPLES

from support import AWKWARD, REGULAR, audited, awkward_real_shop, cli, fresh_cli

WITHOUT_KERNELS = {"cp", "mip", "enumerate", "lns", "janiak"}


def signatures():
    """Of each kernel, as far as this process has loaded it."""
    found = {}
    for module in pkgutil.walk_packages(solvers.__path__, f"{solvers.__name__}."):
        source = module.module_finder.find_spec(module.name).loader.get_source(module.name)
        for value in (
            vars(importlib.import_module(module.name)).values() if "@kernel" in source else ()
        ):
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


@pytest.mark.slow
def test_the_samples_load_every_kernel_for_every_type_that_a_search_gives_it():
    child = Child()
    try:
        for sample in SAMPLES:
            child.call(precompiling.load, sample)
        loaded = child.call(signatures)
        assert len(loaded) > 40
        assert not [kernel for kernel, own in loaded.items() if not own]
        for seed in audited(6):
            child.call(solve_by_every_search, seed)
        assert not [
            kernel for kernel, own in child.call(signatures).items() if own != loaded[kernel]
        ]
    finally:
        child.close()


def test_every_kind_has_samples():
    assert {sample.kind for sample in SAMPLES} == set(KINDS)


@pytest.mark.slow
def test_after_the_command_a_solve_compiles_nothing(tmp_path):
    fresh, file = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}, tmp_path / "cell.json"
    done = fresh_cli("precompile", "cyclic_cell", "--processes", 1, env=fresh)
    assert (done.returncode, done.stderr) == (0, "")
    sw.write(sw.generate("cyclic_cell", jobs=30, machines=4), file)
    solved = fresh_cli("solve", file, "--method", "local_search", "--max-iterations", 9, env=fresh)
    assert (solved.returncode, solved.stderr) == (0, "")


def test_it_ends_when_told_to_stop():
    stop, reports = threading.Event(), []

    def report(done, total):
        reports.append((done, total))
        stop.set()

    precompiling.precompile((), 1, report, stop, in_background=True)
    assert reports == [(0, len(SAMPLES))]


@pytest.mark.slow
def test_an_unknown_kind_is_refused():
    done = cli("precompile", "jobshop")
    assert (done.returncode, "did you mean 'job_shop'" in done.stderr) == (2, True)
