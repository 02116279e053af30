"""Jobs in SQLite. A job is on disk before its client hears that it was accepted."""

import os
import secrets
import sqlite3
import threading
import time
from pathlib import Path
from typing import Any, NamedTuple

from shopwright.models.core.errors import InputError

SCHEMA_VERSION = 1
# "Shop", so that no other program's database is taken for a store.
_APPLICATION_ID = 0x53686F70
_SCHEMA = f"""
BEGIN;
CREATE TABLE jobs (
    id TEXT PRIMARY KEY,
    state TEXT NOT NULL CHECK (state IN ('queued', 'running', 'done', 'failed', 'cancelled')),
    time_limit REAL NOT NULL,
    operations INTEGER NOT NULL,
    created REAL NOT NULL,
    finished REAL,
    starts INTEGER NOT NULL DEFAULT 0,
    objective,
    bound,
    error TEXT,
    result BLOB,
    request BLOB NOT NULL
);
CREATE INDEX jobs_by_end ON jobs (finished);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {SCHEMA_VERSION};
COMMIT;
"""


class Job(NamedTuple):
    """`starts` counts the runs that were cut off, and the present one."""

    id: str
    state: str
    time_limit: float
    operations: int
    created: float
    finished: float | None
    starts: int
    objective: float | None
    bound: float | None
    error: str | None
    result: bytes | None


class Store:
    """For one server at a time. A finished job is gone `keep` seconds after its end."""

    def __init__(self, path: Path, keep: float) -> None:
        self._keep, self._lock = keep, threading.Lock()
        try:
            os.close(os.open(path, os.O_CREAT | os.O_RDWR, 0o600))
            self._db = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
            self._prepare(path)
            # The system gives this lock up with the process, however that ends.
            self._claim = sqlite3.connect(
                f"{path.resolve()}.lock", timeout=2, check_same_thread=False
            )
            self._claim.execute("BEGIN EXCLUSIVE")
        except (sqlite3.Error, OSError) as error:
            reason = "another server is using it" if "locked" in str(error) else error
            raise InputError(f"{path}: cannot open the job store: {reason}") from None

    def close(self) -> None:
        with self._lock:
            self._db.close()
            self._claim.close()

    def add(self, request: bytes, time_limit: float, operations: int) -> str:
        name = secrets.token_hex(16)
        self._do(
            "INSERT INTO jobs (id, state, time_limit, operations, created, request) "
            "VALUES (?, 'queued', ?, ?, ?, ?)",
            *(name, time_limit, operations, time.time(), request),
        )
        return name

    def get(self, name: str) -> Job | None:
        jobs = self._select("id = ? AND (finished IS NULL OR finished > ?)", name, self._oldest)
        return jobs[0] if jobs else None

    def request(self, name: str) -> bytes:
        return bytes(self._do("SELECT request FROM jobs WHERE id = ?", name)[0][0])

    def unfinished(self) -> list[Job]:
        """In the order of their arrival, all queued again."""
        self._do("UPDATE jobs SET state = 'queued' WHERE state = 'running'")
        return self._select("finished IS NULL ORDER BY rowid")

    def start(self, name: str) -> None:
        self._do(
            "UPDATE jobs SET state = 'running', starts = starts + 1 "
            "WHERE id = ? AND finished IS NULL",
            name,
        )

    def put_back(self) -> None:
        """On an orderly shutdown, which does not count against the running jobs."""
        self._do("UPDATE jobs SET state = 'queued', starts = starts - 1 WHERE state = 'running'")

    def cancel(self, name: str) -> None:
        """At once, so that a restart does not bring the job back. Its result may still follow."""
        self._do(
            "UPDATE jobs SET state = 'cancelled', finished = ? WHERE id = ? AND finished IS NULL",
            time.time(),
            name,
        )

    def finish(
        self, name: str, result: bytes | None, figures: tuple[Any, Any], error: str | None
    ) -> None:
        self._do(
            "UPDATE jobs SET state = CASE state WHEN 'cancelled' THEN state ELSE ? END, "
            "finished = ?, result = ?, objective = ?, bound = ?, error = ? WHERE id = ?",
            *("done" if error is None else "failed", time.time(), result, *figures, error, name),
        )

    def expire(self) -> None:
        self._do("DELETE FROM jobs WHERE finished <= ?", self._oldest)

    def expiry(self, job: Job) -> float | None:
        return None if job.finished is None else job.finished + self._keep

    @property
    def _oldest(self) -> float:
        return time.time() - self._keep

    def _select(self, condition: str, *values: object) -> list[Job]:
        return list(
            map(
                Job._make,
                self._do(f"SELECT {', '.join(Job._fields)} FROM jobs WHERE {condition}", *values),
            )
        )

    def _do(self, statement: str, *values: object) -> list[Any]:
        with self._lock:
            return self._db.execute(statement, values).fetchall()

    def _prepare(self, path: Path) -> None:
        [(owner,)], [(version,)] = (
            self._do("PRAGMA application_id"),
            self._do("PRAGMA user_version"),
        )
        if not self._do("SELECT name FROM sqlite_master"):
            self._db.executescript(_SCHEMA)
        elif owner != _APPLICATION_ID:
            raise InputError(f"{path}: this is another program's database, and no job store")
        elif version != SCHEMA_VERSION:
            raise InputError(
                f"{path}: this version reads job stores of schema {SCHEMA_VERSION}, got {version}"
            )
        self._do("PRAGMA journal_mode = WAL")
        self._do("PRAGMA synchronous = FULL")
