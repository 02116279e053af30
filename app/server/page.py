"""The page at `/`, and the policy that keeps a browser from running or loading anything else."""

import base64
import hashlib
from importlib import resources

from shopwright.files.problems import read
from shopwright.plots import interactive
from shopwright.server.description import all_examples
from shopwright.solvers.registry import KINDS


def page_and_policy() -> tuple[str, str]:
    files = resources.files("shopwright.server")
    page, script = (files.joinpath(f"page.{part}").read_text("utf-8") for part in ("html", "js"))
    # Taillard's instance takes a while to solve, so that the page has a gap to show.
    problems = [*all_examples(), read("taillard/js11").to_dict()]
    data = interactive.as_script_data({"examples": problems, "kinds": list(KINDS)})
    # The chart is shown in a frame of this page, and so comes under its policy.
    scripts = " ".join(map(_script_hash, (script, interactive.script())))
    policy = (
        f"default-src 'none'; script-src {scripts}; style-src 'unsafe-inline'; img-src data:; "
        "connect-src 'self'; form-action 'none'; base-uri 'none'; frame-ancestors 'none'"
    )
    return page.replace("{{script}}", script).replace("{{data}}", data), policy


def _script_hash(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
