"""The package as others install it: from a wheel, and from a git URL."""

import shutil
import site
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

import shopwright as sw

from support import ROOT, python

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def run(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def sources(tmp_path):
    copy = tmp_path / "sources"
    for folder in ("app", "models", "solvers", "data"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / file, copy)
    return copy


def install_and_run(requirement, folder):
    """The new environment borrows the dependencies, but not the editable install's links."""
    venv.create(folder / "env", symlinks=sys.platform != "win32")
    scripts = folder / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    packages = run(scripts / "python", "-c", "import site; print(site.getsitepackages()[-1])")
    Path(packages.strip(), "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    options = ["--no-deps", "--no-build-isolation", "--no-index", "--ignore-installed"]
    run(scripts / "python", "-m", "pip", "install", *options, requirement, cwd=folder)

    # A user's own modules of these names must not get in the way.
    for name in ("models", "solvers", "data", "app"):
        (folder / f"{name}.py").write_text("raise SystemExit('imported the wrong module')")
    script = (
        "import shopwright as sw\n"
        "problem = sw.generate('job_shop', jobs=3, machines=3)\n"
        "print(sw.solve(problem, 'cp', warm_start=False).status, sw.__file__)"
    )
    status, origin = run(scripts / "python", "-c", script, cwd=folder).split(maxsplit=1)
    assert (status, origin.startswith(packages.strip())) == ("optimal", True)
    assert Path(origin.strip()).with_name("py.typed").exists()
    summary = run(scripts / "shopwright", "solve", "taillard/js01", "--method", "spt", cwd=folder)
    assert "15 jobs, 15 machines" in summary


@pytest.mark.slow
def test_a_built_wheel(sources, tmp_path):
    options = ["--no-deps", "--no-build-isolation", "--no-index", "--wheel-dir", tmp_path / "dist"]
    run(sys.executable, "-m", "pip", "wheel", *options, sources)
    (wheel,) = (tmp_path / "dist").iterdir()
    shutil.rmtree(sources)
    install_and_run(wheel, tmp_path)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_local_git_url(sources, tmp_path):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    run("git", "init", cwd=sources)
    run("git", "add", ".", cwd=sources)
    run("git", *identity, "commit", "--no-gpg-sign", "--message", "Sources", cwd=sources)
    install_and_run(f"git+{sources.as_uri()}", tmp_path)


@pytest.mark.parametrize(("name", "version"), [("openpyxl", "3.1.2"), ("networkx", "3.4.2")])
def test_versions_that_are_known_to_fail_are_excluded(name, version):
    (requirement,) = (r for r in map(Requirement, PROJECT["dependencies"]) if r.name == name)
    assert version not in requirement.specifier


def test_the_python_versions_are_stated_alike_everywhere():
    allowed = list(SpecifierSet(PROJECT["requires-python"]).filter(f"3.{n}" for n in range(30)))
    assert [c.split()[-1] for c in PROJECT["classifiers"] if ":: 3." in c] == allowed
    for file in ("README.md", "Makefile"):
        assert f"Python {allowed[0]} to {allowed[-1]}" in (ROOT / file).read_text("utf-8")


def test_every_public_name_exists_and_is_documented():
    manual = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    for name in sw.__all__:
        assert getattr(sw, name).__doc__, name
        assert name in manual, name


def test_importing_the_package_loads_no_solver():
    script = "import sys, shopwright as sw; sw.read('taillard/js01'); sw.solve; print(*sys.modules)"
    loaded = set(python("-c", script).stdout.split())
    assert "pydantic" in loaded
    assert not loaded & {"highspy", "matplotlib", "numba", "ortools", "pandas", "pyomo"}
