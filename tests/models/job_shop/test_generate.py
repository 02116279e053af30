"""Random job shops."""

import hashlib
import json
import random

import pytest

import shopwright as sw

from support import REAL_SUBJECTS, audited, awkward_objective

SHARES = ["flexibility", "branching", "lags", "setups", "resumable", "releases", "deadlines"]
BASIC = dict.fromkeys([*SHARES, "dues", "transfer_batches"], 0.4) | {"families": 2, "breaks": 2}
BASIC |= {"jobs": 5, "machines": 4, "decimals": 1, "ragged": True, "max_weight": 3}


def fields(data):
    if isinstance(data, dict):
        return set(data).union(*map(fields, data.values()))
    return set().union(*map(fields, data)) if isinstance(data, list) else set()


def test_a_seed_gives_what_it_gave_in_the_first_release():
    recipes = {}, BASIC | {"objective": "max_lateness"}
    drawn = [sw.generate("job_shop", seed=s, **own).to_dict() for s in range(20) for own in recipes]
    digest = hashlib.sha256(json.dumps(drawn, sort_keys=True).encode()).hexdigest()
    assert digest.startswith("d7cf8d3f51f479bc")


def test_every_field_can_be_drawn():
    drawn = set()
    for seed, subject in enumerate([*REAL_SUBJECTS, {"shifts": 1, "resources": 2}] * 3):
        drawn |= fields(sw.generate("job_shop", seed=seed, **BASIC | subject).to_dict())
    for record in sw.JobShop, sw.Job, sw.Operation, sw.Mode, sw.Machine, sw.Resource, sw.Link:
        assert {field.alias or name for name, field in record.model_fields.items()} <= drawn


@pytest.mark.parametrize("seed", audited(40))
def test_any_mix_of_options_gives_a_valid_problem(seed):
    rng = random.Random(seed)
    options = BASIC | {"objective": awkward_objective(rng), "min_time": 0}
    for subject in rng.sample(REAL_SUBJECTS, rng.randint(5, len(REAL_SUBJECTS))):
        options |= subject
    problem = sw.generate("job_shop", seed=seed, **options)
    assert sw.parse(problem.to_dict()) == problem == sw.generate("job_shop", seed=seed, **options)


def test_rejections_bring_their_cost_into_the_objective():
    problem = sw.generate("job_shop", rejects=1, objective=["tardy_jobs", "makespan"])
    assert problem.to_dict()["objective"] == [{"tardy_jobs": 1, "cost": 1}, "makespan"]


def test_an_option_without_its_basis_is_refused():
    with pytest.raises(sw.InputError, match="skills: expected 'resources'"):
        sw.generate("job_shop", skills=2)
