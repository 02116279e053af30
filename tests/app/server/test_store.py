"""The job store: what it keeps, what it forgets, and the stores of earlier releases."""

import json
import random
import shutil
import sqlite3
from contextlib import closing

import pytest

import shopwright as sw
from shopwright.server import migrations
from shopwright.server.store import Ending, NewJob, Store

from support import ROOT, audited

FIRST_RELEASE = ROOT / "tests" / "released" / "format_1" / "jobs.sqlite"
FIRST_COLUMNS = (
    "id, state, time_limit, operations, created, finished, starts, objective, bound, error, "
    "result, request"
)


def query(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement).fetchall()


def rows_of(path):
    return query(path, f"SELECT {FIRST_COLUMNS} FROM jobs ORDER BY rowid")


def test_finished_jobs_expire_and_open_ones_do_not(store):
    with closing(Store(store, keep=-1)) as jobs:
        old, waiting = jobs.add(NewJob(b"{}", 1, 1, key="k")), jobs.add(NewJob(b"{}", 1, 1))
        jobs.finish(old, Ending(1, 1, b"{}"))
        assert (jobs.get(old), jobs.get(waiting).state) == (None, "queued")
        assert (jobs.with_key("k"), jobs.newest(["done"], None, 9)) == (None, ([], 0))
        jobs.expire()
    with closing(Store(store, keep=1000)) as jobs:
        assert jobs.get(old) is None


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        ("PRAGMA user_version = 3", "schema 2, got 3"),
        ("PRAGMA application_id = 7", "another program's"),
    ],
)
def test_a_store_that_is_not_ours_is_left_alone(store, statement, fault):
    Store(store, keep=1).close()
    with closing(sqlite3.connect(store)) as other:
        other.execute(statement)
    with pytest.raises(sw.InputError, match=fault):
        Store(store, keep=1)


def test_a_store_serves_one_server_and_must_be_a_database(store):
    with closing(Store(store, keep=1)), pytest.raises(sw.InputError, match="another server"):
        Store(store, keep=1)
    store.write_text("notes, and nothing to do with jobs")
    with pytest.raises(sw.InputError, match="not a database"):
        Store(store, keep=1)
    assert store.read_text() == "notes, and nothing to do with jobs"


def test_a_store_of_the_first_release_keeps_every_value_and_gains_its_names(store):
    before = rows_of(shutil.copy(FIRST_RELEASE, store))
    for _ in range(2):
        with closing(Store(store, keep=1e12)) as jobs:
            listed, total = jobs.newest(["queued", "running", "done", "cancelled"], None, 9)
        assert (rows_of(store), total) == (before, 4)
    for job, (*_, result, request) in zip(reversed(listed), before, strict=True):
        problem = json.loads(request)["problem"]
        assert (job.kind, job.name) == (problem["kind"], problem.get("name"))
        assert job.status == (result and json.loads(result)["status"])


def test_a_request_that_sqlite_cannot_parse_is_migrated_too(store):
    shutil.copy(FIRST_RELEASE, store)
    query(store, "UPDATE jobs SET request = CAST(x'efbbbf' || request AS BLOB)")
    before = rows_of(store)
    Store(store, keep=1e12).close()
    assert rows_of(store) == before


def test_a_migration_that_fails_changes_nothing(store, monkeypatch):
    before = rows_of(shutil.copy(FIRST_RELEASE, store))
    monkeypatch.setattr(migrations, "_STEPS", (*migrations._STEPS, "DROP TABLE missing;"))
    with pytest.raises(sw.InputError, match="no such table: missing"):
        Store(store, keep=1e12)
    assert (rows_of(store), query(store, "PRAGMA user_version")) == (before, [(1,)])


def test_a_store_is_not_migrated_under_the_server_that_uses_it(store):
    shutil.copy(FIRST_RELEASE, store)
    with closing(sqlite3.connect(f"{store}.lock")) as lock:
        lock.execute("BEGIN EXCLUSIVE")
        with pytest.raises(sw.InputError, match="another server"):
            Store(store, keep=1e12)
    assert query(store, "PRAGMA user_version") == [(1,)]


@pytest.mark.slow
@pytest.mark.parametrize("seed", audited(1))
def test_no_byte_of_an_erased_job_stays_where_rows_have_grown_and_moved(store, seed):
    rng = random.Random(seed)
    with closing(Store(store, keep=1e12)) as jobs:
        marks = [f"<customer {k}>".encode() for k in range(200)]
        ids = {m: jobs.add(NewJob(m * rng.choice([5, 20, 60, 500]), 1, 1)) for m in marks}
        for mark in rng.sample(marks, len(marks)):
            jobs.finish(ids[mark], Ending(1, 1, mark * rng.choice([5, 30, 100])))
        for mark in rng.sample(marks, 100):
            assert jobs.erase(ids.pop(mark))
            assert not any(mark in path.read_bytes() for path in store.parent.iterdir())
        assert all(mark in jobs.request(id) for mark, id in ids.items())


def test_erasing_fails_while_a_reader_keeps_a_copy_and_a_retry_finishes_it(store):
    with closing(Store(store, keep=1e12)) as jobs:
        jobs._execute("PRAGMA busy_timeout = 0")
        id = jobs.add(NewJob(b"<customer>", 1, 1))
        with closing(sqlite3.connect(store)) as backup:
            backup.execute("BEGIN")
            backup.execute("SELECT id FROM jobs").fetchall()
            with pytest.raises(sqlite3.OperationalError, match="keeps an old copy"):
                jobs.erase(id)
        assert not jobs.erase(id)
        assert not any(b"<customer>" in path.read_bytes() for path in store.parent.iterdir())
