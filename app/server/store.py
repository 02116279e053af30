"""Jobs in SQLite. A job is on disk before its client hears that it was accepted."""

import json
import math
import os
import secrets
import sqlite3
import threading
import time
from collections.abc import Collection
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Literal, NamedTuple

from shopwright.models.core.errors import InputError
from shopwright.server.migrations import APPLICATION_ID, SCHEMA_VERSION, migrate

State = Literal["queued", "running", "done", "failed", "cancelled"]
_NOT_EXPIRED = "(finished IS NULL OR finished > ?)"


class NewJob(NamedTuple):
    """`notes` is a list in JSON. `fingerprint` identifies the request that came with `key`."""

    request: bytes
    time_limit: float
    operations: int
    kind: str | None = None
    name: str | None = None
    notes: str = "[]"
    key: str | None = None
    fingerprint: str | None = None


class Job(NamedTuple):
    """A job without its large parts. `starts` counts the runs that were cut off, and this one."""

    number: int
    id: str
    state: State
    time_limit: float
    operations: int
    created: float
    finished: float | None
    starts: int
    objective: float | None
    bound: float | None
    error: str | None
    status: str | None
    kind: str | None
    name: str | None
    fingerprint: str | None


class Ending(NamedTuple):
    """What a job ends with: a result and its status, or an error."""

    objective: float | None
    bound: float | None
    result: bytes | None = None
    status: str | None = None
    error: str | None = None


class Store:
    """For one server at a time. A finished job is gone `keep` seconds after its end."""

    def __init__(self, path: Path, keep: float) -> None:
        self._keep, self._lock = keep, threading.Lock()
        self._is_scrubbed = False
        try:
            with ExitStack() as opened:
                self._open(path, opened)
                self._connections = opened.pop_all()
        except (sqlite3.Error, OSError) as error:
            reason = "another server is using it" if "locked" in str(error) else error
            raise InputError(f"{path}: cannot open the job store: {reason}") from None

    def close(self) -> None:
        with self._lock:
            self._connections.close()

    def add(self, job: NewJob) -> str:
        id = secrets.token_hex(16)
        self._execute(
            f"INSERT INTO jobs (id, state, created, {', '.join(job._fields)}) "
            f"VALUES (?, 'queued', ?{', ?' * len(job)})",
            *(id, time.time(), *job),
        )
        return id

    def get(self, id: str) -> Job | None:
        return next(iter(self._select(f"id = ? AND {_NOT_EXPIRED}", id, self._oldest)), None)

    def with_key(self, key: str) -> Job | None:
        return next(iter(self._select(f"key = ? AND {_NOT_EXPIRED}", key, self._oldest)), None)

    def with_result(self, id: str) -> tuple[Job, list[str], bytes | None] | None:
        """The job, its notes and its result, all as they were at one moment."""
        columns = ", ".join([*Job._fields, "notes", "result"])
        query = f"SELECT {columns} FROM jobs WHERE id = ? AND {_NOT_EXPIRED}"
        for *job, notes, result in self._execute(query, id, self._oldest):
            return Job(*job), json.loads(notes), result
        return None

    def request(self, id: str) -> bytes | None:
        rows = self._execute("SELECT request FROM jobs WHERE id = ?", id)
        return bytes(rows[0][0]) if rows else None

    def newest(
        self, states: Collection[State], before: int | None, most: int
    ) -> tuple[list[Job], int]:
        """Jobs in these states with a number `before` that one, and how many there are in all."""
        condition = f"state IN ({', '.join('?' * len(states))}) AND {_NOT_EXPIRED}"
        values = *states, self._oldest
        [(total,)] = self._execute(f"SELECT count(*) FROM jobs WHERE {condition}", *values)
        page = f"{condition} AND number < ? ORDER BY number DESC LIMIT ?"
        return self._select(page, *values, math.inf if before is None else before, most), total

    def unfinished(self) -> list[Job]:
        """Oldest first. Jobs that were running when the server died are queued again."""
        self._execute("UPDATE jobs SET state = 'queued' WHERE state = 'running'")
        return self._select("finished IS NULL ORDER BY number")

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

    def finish(self, id: str, ending: Ending) -> None:
        self._execute(
            "UPDATE jobs SET state = CASE state WHEN 'cancelled' THEN state ELSE ? END, "
            f"finished = ?, {' = ?, '.join(ending._fields)} = ? WHERE id = ?",
            *("done" if ending.error is None else "failed", time.time(), *ending, id),
        )

    def erase(self, id: str) -> bool:
        """Whether there was such a job. Nothing of it stays in the store's files."""
        with self._lock:
            is_found = bool(self._db.execute("DELETE FROM jobs WHERE id = ?", (id,)).rowcount)
            # A retry finds no job, but has to finish what a failure or a crash cut short.
            if is_found or not self._is_scrubbed:
                self._scrub()
        return is_found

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

    def _scrub(self) -> None:
        """Even with `secure_delete`, old copies of a row stay in the gaps of other pages."""
        self._is_scrubbed = False
        self._db.execute("VACUUM")
        [(is_busy, *_)] = self._db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()
        if is_busy:
            raise sqlite3.OperationalError("another program is reading it, and keeps an old copy")
        self._is_scrubbed = True

    def _open(self, path: Path, opened: ExitStack) -> None:
        os.close(os.open(path, os.O_CREAT | os.O_RDWR, 0o600))
        self._db = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
        opened.callback(self._db.close)
        version = self._version(path)
        # The system gives this lock up with the process, however that ends.
        lock_file = sqlite3.connect(f"{path.resolve()}.lock", timeout=2, check_same_thread=False)
        opened.callback(lock_file.close)
        lock_file.execute("BEGIN EXCLUSIVE")
        for setting in ("journal_mode = WAL", "synchronous = FULL", "secure_delete = ON"):
            self._execute(f"PRAGMA {setting}")
        migrate(self._db, version)

    def _version(self, path: Path) -> int:
        [(owner,)] = self._execute("PRAGMA application_id")
        [(version,)] = self._execute("PRAGMA user_version")
        if not self._execute("SELECT name FROM sqlite_master"):
            return 0
        if owner != APPLICATION_ID:
            raise InputError(f"{path}: this is another program's database, and no job store")
        if not 1 <= version <= SCHEMA_VERSION:
            raise InputError(
                f"{path}: this version reads job stores up to schema {SCHEMA_VERSION}, "
                f"got {version}"
            )
        return int(version)
