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
            lock_path = f"{path.resolve()}.lock"
            self._lock_file = sqlite3.connect(lock_path, timeout=2, check_same_thread=False)
            self._lock_file.execute("BEGIN EXCLUSIVE")
        except (sqlite3.Error, OSError) as error:
            reason = "another server is using it" if "locked" in str(error) else error
            raise InputError(f"{path}: cannot open the job store: {reason}") from None

    def close(self) -> None:
        with self._lock:
            self._db.close()
            self._lock_file.close()

    def add(self, request: bytes, time_limit: float, operations: int) -> str:
        id = secrets.token_hex(16)
        self._execute(
            "INSERT INTO jobs (id, state, time_limit, operations, created, request) "
            "VALUES (?, 'queued', ?, ?, ?, ?)",
            *(id, time_limit, operations, time.time(), request),
        )
        return id

    def get(self, id: str) -> Job | None:
        jobs = self._select("id = ? AND (finished IS NULL OR finished > ?)", id, self._oldest)
        return jobs[0] if jobs else None

    def request(self, id: str) -> bytes:
        return bytes(self._execute("SELECT request FROM jobs WHERE id = ?", id)[0][0])

    def unfinished(self) -> list[Job]:
        """Oldest first. Jobs that were running when the server died are queued again."""
        self._execute("UPDATE jobs SET state = 'queued' WHERE state = 'running'")
        return self._select("finished IS NULL ORDER BY rowid")

    def start(self, id: str) -> None:
        self._execute(
            "UPDATE jobs SET state = 'running', starts = starts + 1 "
            "WHERE id = ? AND finished IS NULL",
            id,
        )

    def requeue_running(self) -> None:
        """For an orderly shutdown, which does not count as a run that was cut off."""
        self._execute(
            "UPDATE jobs SET state = 'queued', starts = starts - 1 WHERE state = 'running'"
        )

    def cancel(self, id: str) -> None:
        """Stored at once, so that a restart does not run the job. A result may still follow."""
        self._execute(
            "UPDATE jobs SET state = 'cancelled', finished = ? WHERE id = ? AND finished IS NULL",
            time.time(),
            id,
        )

    def finish(
        self, id: str, result: bytes | None, figures: tuple[Any, Any], error: str | None
    ) -> None:
        self._execute(
            "UPDATE jobs SET state = CASE state WHEN 'cancelled' THEN state ELSE ? END, "
            "finished = ?, result = ?, objective = ?, bound = ?, error = ? WHERE id = ?",
            *("done" if error is None else "failed", time.time(), result, *figures, error, id),
        )

    def expire(self) -> None:
        self._execute("DELETE FROM jobs WHERE finished <= ?", self._oldest)

    def expiry(self, job: Job) -> float | None:
        return None if job.finished is None else job.finished + self._keep

    @property
    def _oldest(self) -> float:
        return time.time() - self._keep

    def _select(self, condition: str, *values: object) -> list[Job]:
        query = f"SELECT {', '.join(Job._fields)} FROM jobs WHERE {condition}"
        return list(map(Job._make, self._execute(query, *values)))

    def _execute(self, statement: str, *values: object) -> list[Any]:
        with self._lock:
            return self._db.execute(statement, values).fetchall()

    def _prepare(self, path: Path) -> None:
        [(owner,)] = self._execute("PRAGMA application_id")
        [(version,)] = self._execute("PRAGMA user_version")
        if not self._execute("SELECT name FROM sqlite_master"):
            self._db.executescript(_SCHEMA)
        elif owner != _APPLICATION_ID:
            raise InputError(f"{path}: this is another program's database, and no job store")
        elif version != SCHEMA_VERSION:
            raise InputError(
                f"{path}: this version reads job stores of schema {SCHEMA_VERSION}, got {version}"
            )
        self._execute("PRAGMA journal_mode = WAL")
        self._execute("PRAGMA synchronous = FULL")
