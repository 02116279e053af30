"""Searches that only assist are compiled later, once a solve has waited long enough."""

import itertools
import time

import numba
import pytest

import shopwright as sw
from shopwright.solvers.core import compiling
from shopwright.solvers.core.compile_notice import is_compiling
from shopwright.solvers.core.portfolio import Mixture
from shopwright.solvers.core.run import Clock, Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.job_shop.kind import JOB_SHOP


class Toy:
    """A search whose kernel is in no cache."""

    def __init__(self, length=None):
        self.kernel, self.length, self.steps = numba.njit(lambda: 1), length, 0

    def load(self):
        self.kernel()
        self.was_announced = is_compiling()

    def worker(self, number, iterations):
        for count in itertools.islice(itertools.count(1), self.length):
            self.steps += self.kernel()
            yield count


def loaded(*searches, max_iterations=None):
    shop = JOB_SHOP.prepare(sw.generate("job_shop", jobs=2, machines=2))
    run = Run(shop, Settings(time_limit=1e6, max_iterations=max_iterations), Clock())
    mixture = Mixture([(search, 1) for search in searches])
    compiling.load(run, mixture.load, lambda: None)
    return mixture.worker(0, max_iterations)


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(compiling, "_WAIT_SECONDS", 1e-4)
    monkeypatch.setattr(compiling, "_POSTPONED_SECONDS", 1e5)


def test_a_search_that_is_compiled_takes_part_and_one_that_is_not_waits():
    first, missing, cached = Toy(), Toy(), Toy()
    cached.load()
    list(itertools.islice(loaded(first, missing, cached), 100))
    assert first.was_announced
    assert not is_compiling()
    assert first.steps
    assert cached.steps
    assert not missing.kernel.signatures


def test_a_postponed_search_joins_in_due_time(monkeypatch):
    monkeypatch.setattr(compiling, "_POSTPONED_SECONDS", -1)
    steps = loaded(Toy(), second := Toy())
    assert not second.kernel.signatures
    list(itertools.islice(steps, 100))
    assert second.steps
    assert second.was_announced


def test_a_postponed_search_joins_at_once_when_the_others_have_ended():
    list(loaded(Toy(length=3), second := Toy(length=5)))
    assert second.steps == 5


def test_a_run_by_iterations_postpones_nothing():
    loaded(Toy(), second := Toy(), max_iterations=10)
    assert second.kernel.signatures


def test_the_clock_stands_still_until_the_last_pause_ends():
    clock = Clock()
    with clock.paused():
        elapsed = clock.elapsed
        with clock.paused():
            pass
        time.sleep(0.01)
        assert clock.elapsed == pytest.approx(elapsed, abs=1e-6)
    assert clock.stopped >= 0.01
    assert not clock.is_paused
