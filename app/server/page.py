"""The page at `/`, and the policy that keeps a browser from running or loading anything else."""

import base64
import hashlib
from importlib import resources

from shopwright.files.problems import read
from shopwright.plots import interactive
from shopwright.server.description import all_examples
from shopwright.solvers.registry import KINDS

_SCRIPTS = ("common", "input", "progress", "plan", "jobs")


def page_and_policy() -> tuple[str, str]:
    script = "".join(_text(f"{name}.js") for name in _SCRIPTS)
    # Taillard's instance takes a while to solve, so that the page has a gap to show.
    problems = [*all_examples(), read("taillard/js11").to_dict()]
    objectives = {name: _objectives(name) for name in KINDS}
    data = interactive.as_script_data({"examples": problems, "objectives": objectives})
    # The chart is shown in a frame of this page, and so comes under its policy.
    scripts = " ".join(map(_script_hash, (script, interactive.script())))
    policy = (
        f"default-src 'none'; script-src {scripts}; style-src 'unsafe-inline'; img-src data:; "
        "connect-src 'self'; form-action 'none'; base-uri 'none'; frame-ancestors 'none'"
    )
    page = _text("page.html").replace("{{style}}", _text("page.css"))
    return page.replace("{{script}}", script).replace("{{data}}", data), policy


def _text(name: str) -> str:
    return resources.files("shopwright.server").joinpath("static", name).read_text("utf-8")


def _objectives(kind: str) -> list[str]:
    """The names in its schema, where weights and lists come after them."""
    stated = KINDS[kind].problem.model_json_schema()["properties"].get("objective", {})
    return list(stated.get("anyOf", [stated])[0].get("enum", ()))


def _script_hash(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
