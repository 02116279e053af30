"""What several test files use."""

import json
import random
import subprocess
import sys
from pathlib import Path

import shopwright as sw

ROOT = Path(__file__).resolve().parent.parent
FRAMES = ROOT / "examples" / "bicycle_frames.json"


def cases(name):
    lines = (ROOT / "tests" / "data" / f"{name}.jsonl").read_text().splitlines()
    return [json.loads(line) for line in lines]


def shop(*jobs, **fields):
    """A job shop from routes: each step is (machine, time), or an operation's own fields."""
    steps = [
        [s if isinstance(s, dict) else {"machine": s[0], "time": s[1]} for s in job] for job in jobs
    ]
    return sw.parse({"kind": "job_shop", "jobs": [{"operations": s} for s in steps], **fields})


def awkward_shop(seed, jobs=3, machines=3):
    """A small shop with any mix of zeros, ties, decimals, revisits, alternatives and assemblies."""
    rng = random.Random(seed)
    return sw.generate(
        "job_shop",
        seed=seed,
        jobs=rng.randint(1, jobs),
        machines=rng.randint(1, machines),
        min_time=rng.choice([0, 0, 1]),
        max_time=rng.choice([1, 3, 20]),
        decimals=rng.choice([0, 0, 0, 2]),
        ragged=rng.random() < 0.5,
        flexibility=rng.choice([0, 0.3]),
        branching=rng.choice([0, 0.5]),
    )


def placed(result, job, operation):
    return next(o for o in result.solution.operations if (o.job, o.operation) == (job, operation))


def python(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=240, **options)


def cli(*arguments, **options):
    return python("-m", "shopwright", *arguments, **options)
