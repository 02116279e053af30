"""What several test files use."""

import json
import math
import os
import random
import re
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import httpx
import pyomo.environ as pyo

import shopwright as sw

import forked_command

ROOT = Path(__file__).resolve().parent.parent
FRAMES = ROOT / "examples" / "bicycle_frames.json"
REGULAR = ["makespan", "max_lateness", "total_tardiness", "tardy_jobs", "total_completion"]
WAITING = ["earliness_tardiness", "total_flow_time", "max_flow_time", "total_idle"]
OBJECTIVES = REGULAR + WAITING
HUNG_SECONDS = 240


def cases(name):
    lines = (ROOT / "tests" / "data" / f"{name}.jsonl").read_text().splitlines()
    return [json.loads(line) for line in lines]


def shop(*jobs, **fields):
    """A job shop from routes: each step is (machine, time), or an operation's own fields."""
    return shop_with_fields(*(({}, *job) for job in jobs), **fields)


def shop_with_fields(*jobs, **fields):
    """A job shop in which each job is its steps, after a dict of its own fields."""
    own = [{"operations": _steps(steps), **job} for job, *steps in jobs]
    return sw.parse({"kind": "job_shop", "jobs": own, **fields})


def _steps(route):
    return [s if isinstance(s, dict) else step(*s) for s in route]


def step(machine, time, **fields):
    return {"machine": machine, "time": time, **fields}


def awkward_plain_job_shop(seed, jobs=3, machines=3):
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


def awkward_job_shop(seed, jobs=3, machines=3, objectives=OBJECTIVES, **options):
    """The same with any mix of the further fields, such as dates and breaks, and any objective."""
    rng = random.Random(seed)
    shares = ["flexibility", "branching", "lags", "setups", "releases", "transfer_batches"]
    recipe = {
        "jobs": rng.choice([jobs, rng.randint(1, jobs)]),
        "machines": rng.randint(1, machines),
        "min_time": rng.choice([0, 0, 1]),
        "max_time": rng.choice([1, 4, 20]),
        "decimals": rng.choice([0, 0, 0, 1]),
        "ragged": rng.random() < 0.5,
        "objective": rng.choice(objectives),
        "families": rng.choice([0, 2, 3]),
        "breaks": rng.choice([0, 1, 3]),
        "resumable": rng.choice([0, 0.6]),
        "deadlines": rng.choice([0, 0, 0.4, 1]),
        "dues": rng.choice([0.6, 1]),
        "max_weight": rng.choice([1, 3]),
        **{share: rng.choice([0, 0.4]) for share in shares},
    }
    return sw.generate("job_shop", seed=seed, **recipe | options)


TERMS = [*OBJECTIVES, "max_tardiness", "total_earliness", "total_setup", "cost"]
# The options that bring one subject into a shop, with those that make it matter.
REAL_SUBJECTS = [
    {"max_count": 2},
    {"max_count": 3, "families": 2, "setups": 0.3},
    {"families": 3, "initial_families": 0.7},
    {"buffers": 0.8, "max_buffer": 1, "lags": 0.4},
    {"blocking": True},
    {"no_idle": 0.6},
    {"setup_in_breaks": 0.2, "breaks": 2, "setups": 0.7},
    {"resources": 1, "needs": 0.8},
    {"resources": 2, "max_capacity": 2, "resource_breaks": 1, "resumable": 0.5},
    {"resources": 3, "max_capacity": 1, "skills": 2, "needs": 0.8},
    {"resources": 2, "max_capacity": 2, "skills": 2, "resource_breaks": 1},
    {"stocks": 1, "modes": 0.5},
    {"modes": 0.5},
    {"no_machine": 0.4},
    {"windows": 0.4},
    {"pins": 0.2},
    {"max_lags": 0.6},
    {"no_wait": True},
    {"links": 2},
    {"links": 2, "link_machines": 0.8},
    {"job_after": 0.5},
    {"any_order": 0.7},
    {"rejects": 0.5},
    {"one_of": 0.6},
    {"labels": 0.4},
]


def awkward_objective(rng, terms=TERMS):
    """A term, weights for some, or a list of those."""

    def level():
        if rng.random() < 0.6:
            return rng.choice(["makespan", *terms] if "makespan" in terms else terms)
        names = rng.sample(terms, min(len(terms), rng.randint(1, 3)))
        return {name: rng.choice([0, 0.5, 1, 1, 2, 3]) for name in names}

    return [level() for _ in range(rng.randint(1, 3))] if rng.random() < 0.2 else level()


def awkward_real_shop(seed, jobs=3, machines=3, **options):
    """A tiny shop with a few of the real shop's subjects among the other fields. Most are feasible.

    Its times are short, so that trying every start is quick.
    """
    rng = random.Random(f"real shop {seed}")
    shares = ["flexibility", "branching", "lags", "setups", "releases", "transfer_batches"]
    decimals = rng.choice([0, 0, 0, 0, 1])
    recipe = {
        "jobs": rng.choice([jobs, jobs, rng.randint(1, jobs)]),
        "machines": rng.choice([min(2, machines), rng.randint(1, machines)]),
        "min_time": 0 if decimals else rng.choice([0, 1]),
        "max_time": 1 if decimals else rng.choice([2, 3, 4]),
        "decimals": decimals,
        "ragged": rng.random() < 0.6,
        "objective": awkward_objective(rng),
        "families": rng.choice([0, 0, 2]),
        "breaks": rng.choice([0, 0, 1]),
        "resumable": rng.choice([0, 0.6]),
        "deadlines": rng.choice([0, 0, 0, 0.3]),
        "dues": rng.choice([0.6, 1]),
        "max_weight": rng.choice([1, 3]),
        "max_cost": 3,
        **{share: rng.choice([0, 0, 0.4]) for share in shares},
    }
    for subject in rng.sample(REAL_SUBJECTS, rng.randint(1, 4)):
        recipe |= subject
    return sw.generate("job_shop", seed=seed, **recipe | options)


def awkward_calendar_shop(seed, **options):
    """A tiny real shop in whole hours, most of whose machines and people work in shifts."""
    fixed = {"shifts": 0.8, "decimals": 0, "max_time": 6, "transfer_batches": 0, "deadlines": 0}
    return awkward_real_shop(seed, **fixed | options)


def awkward_flow_shop(seed, jobs=5, machines=4):
    """A small flow shop with any objective and any mix of its fields, zeros, ties and decimals."""
    rng = random.Random(seed)
    return sw.generate(
        "flow_shop",
        seed=seed,
        jobs=rng.randint(1, jobs),
        machines=rng.randint(1, machines),
        min_time=0,
        max_time=rng.choice([1, 3, 20]),
        decimals=rng.choice([0, 0, 1]),
        objective=rng.choice(["makespan"] * 2 + REGULAR),
        no_wait=rng.random() < 0.4,
        releases=rng.choice([0, 0, 0.5]),
        dues=rng.choice([0.6, 1]),
        max_weight=rng.choice([1, 4]),
    )


def awkward_resource_flow_shop(seed, jobs=4, machines=3):
    """A small shop with zero times, decimal and zero rates, minimums, and empty or full budgets."""
    rng = random.Random(seed)
    return sw.generate(
        "resource_flow_shop",
        seed=seed,
        jobs=rng.randint(1, jobs),
        machines=rng.randint(1, machines),
        min_time=0,
        max_time=rng.choice([2, 20, 20]),
        rates=rng.choice([[1], [0, 0.3, 1.5, 3], [0.5, 1, 2]]),
        saving=rng.choice([0.5, 1]),
        budget=rng.choice([0, 0.1, 0.3, 0.6, 1]),
        budgeted=rng.choice([1, 9]),
        minimums=rng.choice([0, 0.3]),
    )


def awkward_lot_sizing(seed, jobs=2, machines=4, continuous=False):
    """A tiny lot sizing problem with any mix of fields that is allowed, zeros and equal times."""
    rng = random.Random(seed)
    count, length = rng.choice([1, 1, jobs]), rng.choice([2, 2, rng.randint(2, machines)])
    sizes = rng.choice(["variable", "variable", "consistent", "equal"])
    setups = rng.choice([0, 0.4]) if length == 2 or sizes != "variable" else 0
    vehicles = rng.choice([None, None, 1, 2])
    return sw.generate(
        "lot_sizing",
        seed=seed,
        jobs=count,
        machines=length,
        min_time=0,
        max_time=rng.choice([2, 6]),
        decimals=rng.choice([0, 0, 1]),
        units=rng.randint(1, 8 if count == 1 and length < 4 else 3),
        sublots=rng.choice([1, 2, 3, 3, 4 if continuous else 9, 2 if continuous else 0]),
        sizes=sizes,
        continuous=continuous,
        idling=bool(count > 1 or setups or vehicles or rng.random() < 0.6),
        setup_mode=rng.choice(["attached", "detached"]),
        vehicles=vehicles,
        transfers=rng.choice([0, 0.6]),
        capacities=rng.choice([0, 0, 0.7]),
        setups=setups,
    )


def awkward_operator_flow_shop(seed, jobs=3, machines=3):
    """A tiny shop with few operators: zeros, decimals, and walks with no triangle inequality."""
    rng = random.Random(seed)
    return sw.generate(
        "operator_flow_shop",
        seed=seed,
        jobs=rng.randint(1, jobs),
        machines=rng.choice([machines, rng.randint(1, machines)]),
        operators=rng.choice([1, 2, 2, 3]),
        min_time=rng.choice([0, 1]),
        max_time=rng.choice([1, 3, 20]),
        max_travel=rng.choice([0, 1, 12]),
        decimals=rng.choice([0, 0, 0, 1]),
    )


def awkward_cyclic_flow_shop(seed, jobs=3, machines=4):
    """A tiny cyclic line with zeros, copies, and buffers from none to unlimited."""
    rng = random.Random(seed)
    return sw.generate(
        "cyclic_flow_shop",
        seed=seed,
        jobs=rng.choice([jobs, rng.randint(1, jobs)]),
        machines=rng.choice([machines, rng.randint(1, machines)]),
        min_time=0,
        max_time=rng.choice([2, 20, 20]),
        decimals=rng.choice([0, 0, 1]),
        max_demand=2,
        max_buffer=rng.choice([0, 0, 1, 2, 7]),
        unlimited=rng.choice([0, 0, 0.4]),
    )


def awkward_cyclic_cell(seed, jobs=3, machines=3):
    """A tiny cell with zeros, copies, spare machines, and setups or none."""
    rng = random.Random(seed)
    return sw.generate(
        "cyclic_cell",
        seed=seed,
        jobs=rng.choice([jobs, rng.randint(1, jobs)]),
        machines=rng.randint(1, machines),
        min_time=0,
        max_time=rng.choice([1, 20]),
        decimals=rng.choice([0, 0, 1]),
        max_demand=2,
        max_setup=rng.choice([0, 2, 15, 15]),
    )


def _fuzzy_options(rng):
    objective = rng.choice(["makespan"] * 3 + ["max_dissatisfaction", "total_dissatisfaction"])
    rankings = ["expected", "expected", "centroid", "centroid_plus_spread"]
    return {
        "objective": objective,
        "ranking": rng.choice(rankings) if objective == "makespan" else "expected",
        "min_time": rng.choice([0, 1]),
        "max_time": rng.choice([1, 4, 20]),
        "decimals": rng.choice([0, 0, 1]),
        "spread": rng.choice([0, 0.5, 1, 1]),
        "triangles": rng.choice([0, 0.5, 1]),
        "dues": rng.choice([0.6, 1]),
    }


def awkward_fuzzy_job_shop(seed, **options):
    """A tiny fuzzy shop with any objective, from crisp times to very wide ones."""
    rng = random.Random(seed)
    routes = {"ragged": rng.random() < 0.5, "flexibility": rng.choice([0, 0.3])}
    size = {"jobs": rng.randint(1, 3), "machines": rng.randint(1, 3), "branching": 0.2}
    return sw.generate("fuzzy_job_shop", seed=seed, **size | routes | _fuzzy_options(rng) | options)


def awkward_fuzzy_flow_shop(seed, **options):
    rng = random.Random(seed)
    size = {"jobs": rng.randint(1, 5), "machines": rng.randint(1, 3)}
    return sw.generate("fuzzy_flow_shop", seed=seed, **size | _fuzzy_options(rng) | options)


# Each gives problems that have a schedule, and that the models take.
AWKWARD = [
    partial(awkward_job_shop, deadlines=0),
    awkward_flow_shop,
    awkward_resource_flow_shop,
    awkward_operator_flow_shop,
    awkward_lot_sizing,
    awkward_cyclic_flow_shop,
    awkward_cyclic_cell,
    partial(awkward_fuzzy_job_shop, objective="makespan", ranking="expected"),
    partial(awkward_fuzzy_flow_shop, objective="makespan", ranking="expected"),
]


def assert_all_methods_agree(problem, optimum, exact, seed):
    """Exact methods prove `optimum`; no other beats it; and every result passes as a file would."""
    for method in sw.methods(problem):
        limit = None if method in exact else 300
        result = sw.solve(problem, method, max_iterations=limit, warm_start=not seed % 3)
        assert result.bound <= optimum <= result.objective, method
        assert method not in exact or result.status == "optimal", method
        assert sw.check(problem, json.loads(json.dumps(result.to_dict()))).feasible, method


def add(built, *constraints):
    for constraint in constraints:
        if isinstance(built, sw.CpModel):
            built.model.add(constraint)
        else:
            name = f"added_{len(list(built.model.component_objects()))}"
            built.model.add_component(name, pyo.Constraint(expr=constraint))


def placed(result, job, operation):
    return next(o for o in result.solution.operations if (o.job, o.operation) == (job, operation))


def python(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=HUNG_SECONDS, **options)


def fresh_cli(*arguments, **options):
    """The command in a new interpreter, for tests in which starting and importing matter."""
    return python("-m", "shopwright", *arguments, **options)


def cli(*arguments, **options):
    """The command in a process of its own. Only on Linux is it safe to save time by forking."""
    if sys.platform != "linux":
        return fresh_cli(*arguments, **options)
    return forked_command.run(list(map(str, arguments)), HUNG_SECONDS, **options)


def eventually(condition, seconds=180):
    """Its first true value. The limit only keeps a broken test from hanging."""
    until = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < until, "it never happened"
        time.sleep(0.05)
    return value


class Cluster:
    """A real Dask scheduler and two workers of one thread, on loopback."""

    def __init__(self, folder):
        self._folder, self._processes = folder, []

    def __enter__(self):
        from distributed import Client

        file, local = self._folder / "scheduler.json", ["--host", "127.0.0.1", "--no-dashboard"]
        local += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", file]
        self._start("scheduler", "--port", 0, *local)
        self.workers = [self._start("worker", "--nthreads", 1, "--no-nanny", *local) for _ in "ab"]
        with Client(scheduler_file=str(file), timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            self.address = client.scheduler.address
        return self

    def __exit__(self, *_):
        for process in self._processes:
            process.kill()
            process.wait()

    def _start(self, *arguments):
        command = [sys.executable, "-m", "dask", *map(str, arguments)]
        self._processes.append(
            subprocess.Popen(command, cwd=self._folder, stderr=subprocess.DEVNULL)
        )
        return self._processes[-1]


class Server:
    """`shopwright serve` on a free port of loopback, with a client for it."""

    def __init__(self, store, *arguments, token=""):
        command = [
            sys.executable,
            "-m",
            "shopwright",
            "serve",
            "--port",
            0,
            "--store",
            store,
            "--no-precompile",
            *arguments,
        ]
        self._log = Path(f"{store}.log")
        with self._log.open("w") as log:
            environment = {**os.environ, "SHOPWRIGHT_TOKEN": token}
            self.process = subprocess.Popen(list(map(str, command)), stderr=log, env=environment)
        eventually(lambda: "Serving" in self.log or self.process.poll() is not None)
        self.address = re.search(r"http://\S+", self.log)[0]
        self.client = httpx.Client(base_url=self.address, timeout=180, trust_env=False)

    @property
    def log(self):
        return self._log.read_text()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.close()
        self.process.terminate()
        self.process.wait()
        assert "Traceback" not in self.log

    def add(self, problem, **fields):
        answer = self.client.post("/v1/jobs", json={"problem": problem.to_dict(), **fields})
        assert answer.status_code == 202, answer.text
        return answer.headers["location"]

    def when(self, job, field):
        """The job's state, once it has that field."""
        return eventually(lambda: (view := self.client.get(job).json())[field] is not None and view)


def audited(count):
    """The seeds of a property that holds for any seed: `count` times SHOPWRIGHT_AUDIT, rounded up.

    That factor is 1 in `make test`, a fraction in `make quick`, and large in `make audit`.
    """
    return range(math.ceil(count * float(os.environ.get("SHOPWRIGHT_AUDIT", "1"))))
