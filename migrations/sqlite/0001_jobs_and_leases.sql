-- Times are milliseconds since 1970. Costs are predicted core-seconds.
-- The Postgres schema has the same tables and columns, since the two share their statements.

CREATE TABLE jobs (
    id               INTEGER PRIMARY KEY AUTOINCREMENT,
    spec             TEXT    NOT NULL, -- the job as submitted, in JSON
    numerics_version INTEGER NOT NULL, -- of its planner
    state            TEXT    NOT NULL DEFAULT 'queued'
        CHECK (state IN ('queued', 'running', 'done', 'failed', 'cancelled')),
    active           INTEGER NOT NULL GENERATED ALWAYS AS (state IN ('queued', 'running')) STORED,
    error            TEXT,
    submitted_at     INTEGER NOT NULL,
    ended_at         INTEGER,
    lead             REAL    NOT NULL DEFAULT 0, -- cost handed out beyond its fair share
    revision         INTEGER NOT NULL DEFAULT 0, -- raised whenever outcomes are withdrawn
    rows_total       INTEGER NOT NULL,
    rows_done        INTEGER NOT NULL DEFAULT 0,
    -- Running totals, so that a status costs the same however many tasks there are.
    tasks_total      INTEGER NOT NULL,
    tasks_audited    INTEGER NOT NULL DEFAULT 0,
    tasks_reused     INTEGER NOT NULL DEFAULT 0,
    tasks_done       INTEGER NOT NULL DEFAULT 0,
    zeros_done       INTEGER NOT NULL DEFAULT 0,
    cost_total       REAL    NOT NULL DEFAULT 0,
    cost_done        REAL    NOT NULL DEFAULT 0,
    -- Of every computation that was reported: what it was to cost, what it took, and what it found.
    spent_cost       REAL    NOT NULL DEFAULT 0,
    spent_seconds    REAL    NOT NULL DEFAULT 0,
    spent_zeros      INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE INDEX active_jobs ON jobs (id) WHERE active;

-- Apart from `jobs`, whose rows are rewritten at every report.
CREATE TABLE plans (
    job_id INTEGER PRIMARY KEY REFERENCES jobs,
    plan   BLOB    NOT NULL -- JSON
) STRICT;

-- The earlier jobs whose outcomes a job may have reused.
CREATE TABLE sources (
    job_id    INTEGER NOT NULL REFERENCES jobs,
    source_id INTEGER NOT NULL REFERENCES jobs,
    PRIMARY KEY (source_id, job_id)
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
    ends_at          INTEGER, -- its time limit
    draining         INTEGER NOT NULL DEFAULT FALSE,
    quarantined      INTEGER NOT NULL DEFAULT FALSE,
    present          INTEGER NOT NULL DEFAULT TRUE, -- until it says goodbye
    latest_job       INTEGER,
    tasks_done       INTEGER NOT NULL DEFAULT 0,
    seen_at          INTEGER NOT NULL
) STRICT;

CREATE INDEX present_workers ON workers (id) WHERE present;

CREATE TABLE tasks (
    job_id    INTEGER NOT NULL REFERENCES jobs,
    position  INTEGER NOT NULL,
    state     TEXT    NOT NULL DEFAULT 'pending' CHECK (state IN ('pending', 'running', 'done')),
    cost      REAL    NOT NULL,
    memory    INTEGER NOT NULL,
    zeros     INTEGER NOT NULL,
    audited   INTEGER NOT NULL,
    claims    INTEGER NOT NULL DEFAULT 0, -- its rows in `claims`
    failures  INTEGER NOT NULL DEFAULT 0,
    failed_by INTEGER, -- the worker of its latest failure
    failed_at INTEGER,
    task      BLOB    NOT NULL, -- JSON
    PRIMARY KEY (job_id, position)
) STRICT;

CREATE INDEX pending_tasks ON tasks (job_id, position) WHERE state = 'pending';
CREATE INDEX pending_memory ON tasks (job_id, memory) WHERE state = 'pending';

-- One for each running task.
CREATE TABLE leases (
    worker_id  INTEGER PRIMARY KEY REFERENCES workers,
    job_id     INTEGER NOT NULL,
    position   INTEGER NOT NULL,
    token      INTEGER NOT NULL,
    twin       INTEGER NOT NULL, -- whether it is computed with the other engine
    progress   REAL    NOT NULL DEFAULT 0,
    duration   INTEGER NOT NULL,
    leased_at  INTEGER NOT NULL,
    renewed_at INTEGER NOT NULL,
    expires_at INTEGER NOT NULL,
    UNIQUE (job_id, position),
    FOREIGN KEY (job_id, position) REFERENCES tasks
) STRICT;

-- What workers have said of an audited task, until two of them agree.
CREATE TABLE claims (
    job_id     INTEGER NOT NULL,
    position   INTEGER NOT NULL,
    token      INTEGER NOT NULL,
    worker_id  INTEGER NOT NULL REFERENCES workers,
    twin       INTEGER NOT NULL,
    elapsed_ms INTEGER NOT NULL,
    checksum   BLOB    NOT NULL,
    outcome    BLOB    NOT NULL,
    PRIMARY KEY (job_id, position, token),
    FOREIGN KEY (job_id, position) REFERENCES tasks
) STRICT;

-- One for each finished task.
CREATE TABLE outcomes (
    job_id           INTEGER NOT NULL,
    position         INTEGER NOT NULL,
    worker_id        INTEGER REFERENCES workers, -- null if it was reused or imported
    token            INTEGER,
    auditor_id       INTEGER REFERENCES workers, -- who confirmed it
    auditor_token    INTEGER,
    protocol_version INTEGER NOT NULL,
    numerics_version INTEGER NOT NULL,
    elapsed_ms       INTEGER,
    checksum         BLOB    NOT NULL, -- SHA-256 of `outcome`
    outcome          BLOB    NOT NULL, -- JSON
    PRIMARY KEY (job_id, position),
    FOREIGN KEY (job_id, position) REFERENCES tasks
) STRICT;

-- The number of zeros up to each end of a band, as its outcome has it.
CREATE TABLE counts (
    job_id   INTEGER NOT NULL,
    position INTEGER NOT NULL,
    height   INTEGER NOT NULL,
    zeros    INTEGER NOT NULL,
    PRIMARY KEY (job_id, position, height),
    FOREIGN KEY (job_id, position) REFERENCES outcomes ON DELETE CASCADE
) STRICT;

CREATE INDEX counts_by_height ON counts (job_id, height);
