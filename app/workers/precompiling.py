"""Compiling the kernels ahead of the first solve, in child processes."""

import logging
import math
import os
import sys
from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, wait
from contextlib import suppress
from pathlib import Path
from threading import Event
from typing import Any

from shopwright import api
from shopwright.models.core.errors import InputError, unknown
from shopwright.workers.child import Child
from shopwright.workers.kernel_samples import SAMPLES, Sample
from shopwright.workers.pool import Pool, result_of

_SIZE = {"jobs": 12, "machines": 5}
_LOWEST_PRIORITY = 19
_POLL_SECONDS = 0.1


def precompile(
    kinds: Collection[str] = (),
    processes: int | None = None,
    on_progress: Callable[[int, int], object] = lambda *_: None,
    stop: Event | None = None,
    in_background: bool = False,
) -> None:
    """Fill the cache with the kernels of these kinds, or of all. What it holds already is kept.

    `on_progress` gets how many searches are ready, and of how many. Setting `stop` ends the work at
    once. Nothing is locked, so a solve never waits for this: it compiles what it lacks by itself.
    """
    samples = samples_of(kinds)
    with Pool(processes) as pool:
        pending = {pool.submit(_load_in, sample, in_background) for sample in samples}
        while pending and not (stop and stop.is_set()):
            on_progress(len(samples) - len(pending), len(samples))
            for future in wait(pending, _POLL_SECONDS, FIRST_COMPLETED).done:
                pending.remove(future)
                result_of(future)


def samples_of(kinds: Collection[str]) -> list[Sample]:
    known = list(dict.fromkeys(sample.kind for sample in SAMPLES))
    for kind in kinds:
        if kind not in known:
            raise InputError(unknown("kind", kind, known))
    return [sample for sample in SAMPLES if sample.kind in (kinds or known)]


def load(sample: Sample) -> None:
    """One iteration, and no time limit that a busy machine could run into before it."""
    options: dict[str, Any] = {**_SIZE, **sample.options}
    problem = api.generate(sample.kind, **options)
    api.solve(problem, sample.method, time_limit=math.inf, max_iterations=1, workers=1)


def _load_in(child: Child, sample: Sample, in_background: bool) -> None:
    child.prepare(_set_up, in_background, seconds=math.inf)
    child.call(load, sample)


def _set_up(in_background: bool) -> None:
    logging.getLogger("shopwright").disabled = True
    if in_background:
        _lower_priority()


def _lower_priority() -> None:
    if sys.platform == "win32":
        import psutil

        psutil.Process().nice(psutil.IDLE_PRIORITY_CLASS)
    else:
        os.nice(_LOWEST_PRIORITY)
        # Linux may share the cores between sessions first, and a child has a session of its own.
        with suppress(OSError):
            Path("/proc/self/autogroup").write_text(str(_LOWEST_PRIORITY))
