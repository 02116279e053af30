"""`precompile` leaves nothing for a solve to compile."""

import os
import threading

import pytest

import shopwright as sw
from shopwright.solvers.registry import KINDS
from shopwright.workers import precompiling
from shopwright.workers.child import Child
from shopwright.workers.kernel_samples import SAMPLES

from loaded_kernels import signatures, solve_by_every_search
from support import audited, cli, fresh_cli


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
