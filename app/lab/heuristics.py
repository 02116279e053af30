"""Running a heuristic in a child process. It is a function, a built-in method or a program."""

import importlib
import inspect
import json
import os
import pickle
import re
import runpy
import shutil
import subprocess
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.machinery import PathFinder
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from shopwright import api
from shopwright.files.encodings import decode
from shopwright.files.text import load_json
from shopwright.lab.fields import named_values
from shopwright.models.core.errors import InputError, UnsupportedError, naming, shown, unknown
from shopwright.models.core.problem import Problem
from shopwright.models.core.solution import Solution
from shopwright.solvers.core.outcome import Outcome
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.registry import KINDS
from shopwright.workers.child import Child, CrashError, OverdueError, deadline_for, describe_exit

_LOADING_SECONDS = 120
_LONGEST_ANSWER = 2**28

_Options = Mapping[str, Any]


@dataclass(frozen=True)
class Heuristic:
    """One of `method`, `reference` (module:function), `pickled` and `command` is set."""

    name: str
    method: str | None = None
    reference: str | None = None
    pickled: bytes | None = None
    command: tuple[str, ...] | None = None
    settings: str = "{}"
    """A method's further arguments of `solve`, as JSON."""


class Attempt(NamedTuple):
    """`fault` is `crashed`, `timeout`, `invalid` or `skipped`, with a `detail`; or else `None`.

    `trace` has the seconds and the value of each improvement, where a method reports them.
    """

    answer: Any
    seconds: float
    fault: str | None = None
    detail: str = ""
    trace: Sequence[tuple[float, float]] = ()
    megabytes: float | None = None


def heuristic_of(given: object) -> Heuristic:
    if callable(given):
        return Heuristic(getattr(given, "__name__", type(given).__name__), pickled=_pickled(given))
    if isinstance(given, str) and (call := re.fullmatch(r"(\w+)\((.*)\)", given.strip())):
        method = heuristic_of(call[1]).method
        with naming(given):
            return Heuristic(given, method=method, settings=_settings(str(method), call[2]))
    if isinstance(given, str) and ":" in given:
        return Heuristic(given, reference=given)
    if isinstance(given, str):
        names = dict.fromkeys(method.name for kind in KINDS.values() for method in kind.methods)
        if given not in names:
            raise InputError(f"{unknown('method', given, names)} (a function is module:function)")
        return Heuristic(given, method=given)
    if isinstance(given, Sequence) and given and all(isinstance(w, str | PathLike) for w in given):
        words = tuple(map(os.fspath, given))
        if shutil.which(words[0]) is None:
            raise InputError(f"cannot find a program {words[0]!r} that may be run")
        return Heuristic(" ".join(Path(word).name for word in words)[:60], command=words)
    raise InputError(
        "expected a function, 'module:function', a method's name, or a program with its "
        f"arguments in a list, got {shown(given)}"
    )


def split_at_commas(text: str) -> list[str]:
    """But not at those inside brackets."""
    parts, depth = [""], 0
    for character in text:
        depth += (character in "([") - (character in ")]")
        if character == "," and depth <= 0:
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts]


def _settings(name: str, text: str) -> str:
    """From such as `tenure=7` or `solver=cbc, gap=0.01`. They are refused if no kind takes them."""
    values = named_values(filter(None, split_at_commas(text)))
    methods = [(kind, m) for kind in KINDS.values() for m in kind.methods if m.name == name]
    has_solver = any(method.honours("solver_options") for _, method in methods)
    keywords: dict[str, Any] = {
        own: values.pop(own) for own in ("formulation", "solver") if own in values
    }
    keywords["solver_options" if has_solver else "parameters"] = values
    settings, faults = Settings.validated(0, 1, 0, **keywords), []
    for kind, method in methods:
        try:
            kind.require_settings(method, settings)
        except InputError as fault:
            faults.append(fault)
        else:
            return json.dumps(keywords)
    raise faults[0]


def attempt(
    child: Child, heuristic: Heuristic, problem: Problem, options: _Options, timeout: float = 0
) -> Attempt:
    """A function or program is cut off at `timeout`, if given. A method keeps its time limit."""
    load(child, heuristic)
    began, seconds = time.perf_counter(), allowed_seconds(heuristic, options, timeout)
    try:
        return child.call(attempt_here, heuristic, problem, options, seconds=seconds)
    except (CrashError, OverdueError) as error:
        return cut_off(error, time.perf_counter() - began)


def load(child: Child, heuristic: Heuristic) -> None:
    """Starting up and importing are not the heuristic's time."""
    try:
        child.prepare(_load, heuristic, seconds=_LOADING_SECONDS)
    except (CrashError, OverdueError) as error:
        raise InputError(f"cannot load {heuristic.name}: {error}") from None


def allowed_seconds(heuristic: Heuristic, options: _Options, timeout: float) -> float:
    return timeout if timeout and heuristic.method is None else deadline_for(options["time_limit"])


def cut_off(error: CrashError | OverdueError, seconds: float) -> Attempt:
    fault = "crashed" if isinstance(error, CrashError) else "timeout"
    return Attempt(None, seconds, fault, str(error))


def _pickled(function: Callable[..., object]) -> bytes:
    """The function with its code, unless another process can import the function's module."""
    import cloudpickle

    name = getattr(getattr(function, "func", function), "__module__", None) or "__main__"
    module = sys.modules.get(name) if name != "__main__" else None
    is_local = module is not None and not name.startswith("shopwright") and not _is_importable(name)
    try:
        if is_local:
            cloudpickle.register_pickle_by_value(module)
        data: bytes = cloudpickle.dumps(function)
    except Exception as error:
        raise InputError(
            f"the heuristic runs in another process, and cannot be sent there ({error}); "
            "put it into a module, and pass 'module:function'"
        ) from None
    finally:
        if is_local:
            cloudpickle.unregister_pickle_by_value(module)
    return data


def _is_importable(name: str) -> bool:
    top = name.partition(".")[0]
    return top in sys.builtin_module_names or PathFinder.find_spec(top) is not None


def _load(heuristic: Heuristic) -> None:
    """Returns nothing, since the function may not be fit to send back to the parent."""
    _function(heuristic)


@cache
def _function(heuristic: Heuristic) -> Any:
    if heuristic.reference is None and heuristic.pickled is None:
        return None
    try:
        if heuristic.pickled is not None:
            return pickle.loads(heuristic.pickled)
        module, _, name = str(heuristic.reference).rpartition(":")
        is_file = module.endswith(".py")
        sys.path.insert(0, str(Path(module).resolve().parent if is_file else Path.cwd()))
        names = runpy.run_path(module) if is_file else vars(importlib.import_module(module))
    except BaseException as error:
        raise InputError(f"cannot load {heuristic.name}: {type(error).__name__}: {error}") from None
    if not callable(names.get(name)):
        functions = [n for n, value in names.items() if inspect.isfunction(value)]
        raise InputError(f"{module}: {unknown('function', name, functions)}")
    return names[name]


def attempt_here(heuristic: Heuristic, problem: Problem, options: _Options) -> Attempt:
    trace: list[tuple[float, float]] = []

    def on_progress(progress: Any) -> None:
        if progress.objective is not None and (not trace or progress.objective < trace[-1][1]):
            trace.append((round(progress.elapsed, 3), progress.objective))

    began, fault, detail, answer = time.perf_counter(), None, "", None
    try:
        if heuristic.method is not None:
            keywords = {**options, **json.loads(heuristic.settings)}
            answer = api.solve(problem, heuristic.method, on_progress=on_progress, **keywords)
        elif heuristic.command is not None:
            answer, fault, detail = _run_program(heuristic.command, problem)
        else:
            answer = _function(heuristic)(problem, **_accepted(_function(heuristic), options))
    except BaseException as error:
        is_unfit_method = heuristic.method and isinstance(error, InputError)
        refuses = is_unfit_method or isinstance(error, UnsupportedError)
        fault, detail = ("skipped", str(error)) if refuses else ("crashed", _described(error))
    seconds = answer.runtime if heuristic.method and answer else time.perf_counter() - began
    try:
        answer = json.loads(json.dumps(answer, default=_as_plain))
    except (TypeError, ValueError, RecursionError) as error:
        answer, fault, detail = None, "invalid", f"the answer is no solution: {error}"
    return Attempt(answer, seconds, fault, detail, trace, _peak_megabytes())


def _accepted(function: Callable[..., object], options: _Options) -> dict[str, Any]:
    """A function gets `time_limit`, `workers` or `seed` if it has a parameter for it to fill."""
    try:
        parameters = list(inspect.signature(function).parameters.values())[1:]
    except (TypeError, ValueError):
        return {}
    return {
        p.name: options[p.name] for p in parameters if p.name in options and p.default is p.empty
    }


def _as_plain(value: Any) -> object:
    if isinstance(value, Outcome | Solution):
        return value.to_dict()
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "__float__"):
        return float(value)
    raise TypeError(f"it holds a {type(value).__name__}")


def _described(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)[1:]
    where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {str(error)[:300]}{where}"


def _run_program(command: Sequence[str], problem: Problem) -> tuple[Any, str | None, str]:
    """Files take its output, so that no amount of it can block the program or fill the memory."""
    # Windows itself looks for .exe files only, and would miss solver.bat.
    command = [shutil.which(command[0]) or command[0], *command[1:]]
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        given = json.dumps(problem.to_dict()).encode() + b"\n"
        status = subprocess.run(command, input=given, stdout=out, stderr=errors).returncode
        if status:
            errors.seek(max(0, errors.seek(0, os.SEEK_END) - 300))
            last_line = errors.read().decode(errors="replace").strip().splitlines()[-1:]
            return None, "crashed", ": ".join([f"the program {describe_exit(status)}", *last_line])
        out.seek(0)
        try:
            return load_json(decode(out.read(_LONGEST_ANSWER))), None, ""
        except InputError as error:
            return None, "invalid", f"the program's output: {error}"


def _peak_megabytes() -> float | None:
    """The peak memory of this process alone; `getrusage` would include the parent's."""
    try:
        status = Path("/proc/self/status").read_text()
    except OSError:
        return None
    return round(int(status.partition("VmHWM:")[2].split()[0]) / 2**10)
