-- Times are milliseconds since 1970 on the coordinator's clock. Costs are predicted core-seconds.

CREATE TABLE jobs (
    id               INTEGER PRIMARY KEY AUTOINCREMENT,
    spec             TEXT    NOT NULL, -- the job as submitted, in JSON
    numerics_version INTEGER NOT NULL, -- of its planner
    state            TEXT    NOT NULL DEFAULT 'queued'
        CHECK (state IN ('queued', 'running', 'done', 'failed', 'cancelled')),
    active           INTEGER NOT NULL GENERATED ALWAYS AS (state IN ('queued', 'running')),
    error            TEXT,
    submitted_at     INTEGER NOT NULL,
    ended_at         INTEGER,
    -- Running totals, so that a status costs the same however many tasks there are.
    tasks_total      INTEGER NOT NULL,
    tasks_done       INTEGER NOT NULL DEFAULT 0,
    cost_total       REAL    NOT NULL,
    cost_done        REAL    NOT NULL DEFAULT 0,
    core_seconds     REAL    NOT NULL DEFAULT 0 -- that the finished tasks really took
) STRICT;

CREATE INDEX active_jobs ON jobs (id) WHERE active;

-- Apart from `jobs`, whose rows are rewritten at every report.
CREATE TABLE plans (
    job_id INTEGER PRIMARY KEY REFERENCES jobs,
    plan   BLOB    NOT NULL -- JSON
) STRICT;

CREATE TABLE workers (
    id               INTEGER PRIMARY KEY AUTOINCREMENT,
    key              INTEGER NOT NULL UNIQUE,
    name             TEXT    NOT NULL,
    protocol_version INTEGER NOT NULL,
    numerics_version INTEGER NOT NULL,
    threads          INTEGER NOT NULL,
    memory           INTEGER NOT NULL,
    only_job         INTEGER,
    latest_job       INTEGER REFERENCES jobs,
    tasks_done       INTEGER NOT NULL DEFAULT 0,
    present          INTEGER NOT NULL DEFAULT TRUE, -- until it says goodbye
    seen_at          INTEGER NOT NULL
) STRICT;

CREATE INDEX present_workers ON workers (seen_at) WHERE present;

CREATE TABLE tasks (
    job_id   INTEGER NOT NULL REFERENCES jobs,
    position INTEGER NOT NULL,
    state    TEXT    NOT NULL DEFAULT 'pending' CHECK (state IN ('pending', 'running', 'done')),
    cost     REAL    NOT NULL,
    memory   INTEGER NOT NULL,
    failures INTEGER NOT NULL DEFAULT 0,
    -- The latest attempt.
    token      INTEGER,
    worker_id  INTEGER REFERENCES workers,
    progress   REAL,
    leased_at  INTEGER,
    renewed_at INTEGER,
    expires_at INTEGER,
    task     BLOB    NOT NULL, -- JSON
    PRIMARY KEY (job_id, position)
) STRICT;

CREATE INDEX pending_tasks ON tasks (job_id, position, memory) WHERE state = 'pending';
CREATE UNIQUE INDEX running_tasks ON tasks (worker_id) WHERE state = 'running';

CREATE TABLE outcomes (
    job_id           INTEGER NOT NULL,
    position         INTEGER NOT NULL,
    worker_id        INTEGER NOT NULL REFERENCES workers,
    protocol_version INTEGER NOT NULL,
    numerics_version INTEGER NOT NULL,
    elapsed_ms       INTEGER NOT NULL,
    checksum         BLOB    NOT NULL, -- SHA-256 of `outcome`
    outcome          BLOB    NOT NULL, -- JSON
    PRIMARY KEY (job_id, position),
    FOREIGN KEY (job_id, position) REFERENCES tasks
) STRICT;
