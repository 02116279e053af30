"""The job store's schema, as the steps that lead to it. A released step is never changed."""

import sqlite3

# "Shop", so that no other program's database is taken for a store.
APPLICATION_ID = 0x53686F70

_FIRST_RELEASE = f"""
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
PRAGMA application_id = {APPLICATION_ID};
"""

# The table is made anew so that the large columns stay last, where a list does not read them.
_LISTS_AND_KEYS = """
ALTER TABLE jobs RENAME TO old_jobs;
CREATE TABLE jobs (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    state TEXT NOT NULL CHECK (state IN ('queued', 'running', 'done', 'failed', 'cancelled')),
    time_limit REAL NOT NULL,
    operations INTEGER NOT NULL,
    created REAL NOT NULL,
    finished REAL,
    starts INTEGER NOT NULL DEFAULT 0,
    objective,
    bound,
    error TEXT,
    status TEXT,
    kind TEXT,
    name TEXT,
    key TEXT UNIQUE,
    fingerprint TEXT,
    notes TEXT NOT NULL DEFAULT '[]',
    result BLOB,
    request BLOB NOT NULL
);
INSERT INTO jobs (
    id, state, time_limit, operations, created, finished, starts, objective, bound, error,
    result, request, status, kind, name
)
SELECT
    id, state, time_limit, operations, created, finished, starts, objective, bound, error,
    result, request,
    CASE WHEN json_valid(reply) THEN json_extract(reply, '$.status') END,
    CASE WHEN json_valid(body) THEN json_extract(body, '$.problem.kind') END,
    CASE WHEN json_valid(body) THEN json_extract(body, '$.problem.name') END
FROM (
    SELECT rowid AS place, *, CAST(result AS TEXT) AS reply, CAST(request AS TEXT) AS body
    FROM old_jobs
)
ORDER BY place;
DROP TABLE old_jobs;
CREATE INDEX jobs_by_end ON jobs (finished);
"""

_STEPS = (_FIRST_RELEASE, _LISTS_AND_KEYS)
SCHEMA_VERSION = len(_STEPS)


def migrate(database: sqlite3.Connection, version: int) -> None:
    """From `version`, which is 0 for an empty database. A failure leaves it as it was."""
    if steps := "".join(_STEPS[version:]):
        with database:
            database.executescript(f"BEGIN; {steps} PRAGMA user_version = {SCHEMA_VERSION};")
