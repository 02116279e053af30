"""How many operators, how many sublots, how much buffer, and what a budget buys."""

from pathlib import Path

import shopwright as sw

QUESTIONS = [
    ("workshop.json", "operators", range(1, 5)),
    ("brackets.json", "jobs.sublots", range(3, 9)),
    ("assembly_line.json", "buffers", range(4)),
    ("forge.json", "budgets[0]", range(0, 25, 4)),
]

for file, field, values in QUESTIONS:
    problem = sw.read(Path(__file__).with_name(file))
    answers = sw.sweep(problem, field, values, time_limit=5)
    print(answers, end="\n\n")
    answers.plot(Path(file).with_suffix(".png"))
