"""Kernels run, and run right, whatever the state of their cache."""

import errno
import os
import sys
from pathlib import Path
from types import ModuleType

import pytest

from support import python

KERNELS = """
from shopwright.solvers.search.kernels import kernel

@kernel
def double(x):
    return 2 * x

@kernel
def square(x):
    return x * x
"""


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache" / "shopwright"


@pytest.fixture
def is_compiled(tmp_path, cache, monkeypatch, recwarn):
    """Declares the kernels afresh, as a new process would, and says whether one had to compile."""
    source = tmp_path / "toy.py"
    source.write_text(KERNELS)

    def call(name="double", expected=14):
        module = ModuleType("toy")
        module.__file__ = str(source)
        monkeypatch.setitem(sys.modules, "toy", module)
        exec(compile(source.read_text(), source, "exec"), vars(module))
        function = getattr(module, name)
        assert function(7) == expected
        assert not recwarn
        return bool(function.stats.cache_misses)

    return call


def _zero_the_machine_code(content):
    """The file still unpickles."""
    middle = len(content) // 4
    return content[:middle] + bytes(200) + content[middle + 200 :]


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda c: c[: len(c) // 2], lambda c: c[::-1], _zero_the_machine_code]
)
def test_a_damaged_file_is_replaced(cache, is_compiled, damage):
    assert [is_compiled(), is_compiled()] == [True, False]
    (file,) = cache.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert [is_compiled(), is_compiled()] == [True, False]


def test_one_kernel_is_never_loaded_for_another(cache, is_compiled):
    assert is_compiled()
    assert is_compiled("square", 49)
    double, square = sorted(cache.iterdir())
    double.write_bytes(square.read_bytes())
    assert is_compiled()


def test_a_changed_source_is_compiled_again(tmp_path, is_compiled):
    assert is_compiled()
    (tmp_path / "toy.py").write_text(KERNELS.replace("2 * x", "3 * x"))
    assert is_compiled("double", 21)


def test_a_change_in_a_module_that_it_calls_into_is_compiled_again(
    tmp_path, monkeypatch, is_compiled
):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "toy.py").write_text("import parts" + KERNELS.replace("2 * x", "parts.times(x)"))
    for factor in (2, 30):
        (tmp_path / "parts.py").write_text(
            "from shopwright.solvers.search.kernels import inline\n"
            f"times = inline(lambda x: {factor} * x)"
        )
        monkeypatch.delitem(sys.modules, "parts", raising=False)
        assert is_compiled("double", 7 * factor)


def test_a_cache_that_cannot_be_made_gives_way_to_pycache(cache, is_compiled):
    cache.parent.write_text("a file where the folder should be")
    assert [is_compiled(), is_compiled()] == [True, False]


def test_a_user_without_a_home_folder(monkeypatch, is_compiled):
    def no_home(_):
        raise RuntimeError("could not determine the home directory")

    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setattr("platformdirs.user_cache_path", no_home)
    assert [is_compiled(), is_compiled()] == [True, False]


def test_a_full_disk_keeps_what_was_cached_and_leaves_nothing(tmp_path, monkeypatch, is_compiled):
    def write_a_part(path, _):
        path.write_text("a part")
        raise OSError(errno.ENOSPC, "No space left on device")

    assert is_compiled()
    files = {path for path in tmp_path.rglob("*") if path.is_file()}
    monkeypatch.setattr(Path, "write_bytes", write_a_part)
    assert not is_compiled()
    assert [is_compiled("square", 49), is_compiled("square", 49)] == [True, True]
    assert {path for path in tmp_path.rglob("*") if path.is_file()} == files


@pytest.mark.slow
def test_disabling_the_jit_applies_to_the_users_functions_only(tmp_path, cache):
    script = tmp_path / "script.py"
    script.write_text(
        "import numba, numpy as np\n"
        "from shopwright.solvers.search.kernels import draw, kernel\n"
        "@kernel\n"
        "def least(state):\n"
        "    return min(draw(state, 1000), draw(state, 1000))\n"
        "print(least(np.array([2**62 + 1])), numba.extending.is_jitted(numba.njit(lambda: 0)))"
    )
    state, draws = 2**62 + 1, []
    for _ in range(2):
        state = (state * 6364136223846793005 + 1442695040888963407) % 2**64
        draws.append((state >> 33) * 1000 >> 31)
    done = python(script, env={**os.environ, "NUMBA_DISABLE_JIT": "1"})
    assert (done.stdout.split(), done.stderr) == ([str(min(draws)), "False"], "")
