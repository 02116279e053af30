"""The example scripts and the Python in the manual."""

import re
import runpy
import shutil

import pytest

import shopwright as sw

from support import ROOT

OUTPUT = {
    "validate_heuristics.py": "Johnson: None\nShortest first: 2 jobs",
    "what_if.py": "operators",
    "flow_lines.py": "10 at best\nForge: 120.167 as listed, 109.2 at best",
    "operators_and_cycles.py": "40, optimal\nAssembly line: cycle_time 20, optimal\nPaint cell",
    "reschedule.py": "optimal\ncritical: ",
    "rush_order.py": "as it is: 14.5\nrushed, by the MIP: 15\nrushed, by CP-SAT: 15",
    "sublots.py": "216 with (4, 7, 11, 18, 20)\n222 with (8, 13, 20, 19)",
    "solve_and_draw.py": "optimal 14.5",
}
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if "```python" in page.read_text()
]


@pytest.mark.slow
@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_example(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(script), run_name="__main__")
    assert OUTPUT[script.name] in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("plant", "terms"),
    [
        ("pump_works", {"total_tardiness": 0, "makespan": 14}),
        ("heat_treatment", {"makespan": 395, "total_setup": 20}),
        ("boiler_overhaul", {"max_tardiness": 0, "cost": 8, "makespan": 16}),
    ],
)
def test_the_plants_have_the_optima_of_their_charts(plant, terms):
    result = sw.solve(sw.read(ROOT / "examples" / f"{plant}.json"), workers=1)
    assert (result.status, result.terms) == ("optimal", terms)


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_the_manual_prints_what_its_comments_say(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    code = "\n".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL))
    exec(code, {})
    promised = re.findall(r"^print\(.*\)  # (.*)$", code, re.MULTILINE)
    assert promised
    assert capsys.readouterr().out.splitlines() == promised
