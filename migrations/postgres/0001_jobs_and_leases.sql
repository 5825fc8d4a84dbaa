-- The SQLite schema in Postgres's types. Its comments say what the tables and columns mean.

CREATE TABLE jobs (
    id               BIGINT  PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    spec             TEXT    NOT NULL,
    numerics_version BIGINT  NOT NULL,
    state            TEXT    NOT NULL DEFAULT 'queued'
        CHECK (state IN ('queued', 'running', 'done', 'failed', 'cancelled')),
    active           BOOLEAN NOT NULL GENERATED ALWAYS AS (state IN ('queued', 'running')) STORED,
    error            TEXT,
    submitted_at     BIGINT  NOT NULL,
    ended_at         BIGINT,
    lead             FLOAT8  NOT NULL DEFAULT 0,
    revision         BIGINT  NOT NULL DEFAULT 0,
    rows_total       BIGINT  NOT NULL,
    rows_done        BIGINT  NOT NULL DEFAULT 0,
    tasks_total      BIGINT  NOT NULL,
    tasks_audited    BIGINT  NOT NULL DEFAULT 0,
    tasks_reused     BIGINT  NOT NULL DEFAULT 0,
    tasks_done       BIGINT  NOT NULL DEFAULT 0,
    zeros_done       BIGINT  NOT NULL DEFAULT 0,
    cost_total       FLOAT8  NOT NULL DEFAULT 0,
    cost_done        FLOAT8  NOT NULL DEFAULT 0,
    spent_cost       FLOAT8  NOT NULL DEFAULT 0,
    spent_seconds    FLOAT8  NOT NULL DEFAULT 0,
    spent_zeros      BIGINT  NOT NULL DEFAULT 0
);

CREATE INDEX active_jobs ON jobs (id) WHERE active;

CREATE TABLE plans (
    job_id BIGINT  PRIMARY KEY REFERENCES jobs,
    plan   BYTEA   NOT NULL
);

CREATE TABLE sources (
    job_id    BIGINT  NOT NULL REFERENCES jobs,
    source_id BIGINT  NOT NULL REFERENCES jobs,
    PRIMARY KEY (source_id, job_id)
);

CREATE TABLE workers (
    id               BIGINT  PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    key              BIGINT  NOT NULL UNIQUE,
    name             TEXT    NOT NULL,
    protocol_version BIGINT  NOT NULL,
    numerics_version BIGINT  NOT NULL,
    threads          BIGINT  NOT NULL,
    memory           BIGINT  NOT NULL,
    only_job         BIGINT,
    ends_at          BIGINT,
    draining         BOOLEAN NOT NULL DEFAULT FALSE,
    quarantined      BOOLEAN NOT NULL DEFAULT FALSE,
    present          BOOLEAN NOT NULL DEFAULT TRUE,
    latest_job       BIGINT,
    tasks_done       BIGINT  NOT NULL DEFAULT 0,
    seen_at          BIGINT  NOT NULL
);

CREATE INDEX present_workers ON workers (id) WHERE present;

CREATE TABLE tasks (
    job_id    BIGINT  NOT NULL REFERENCES jobs,
    position  BIGINT  NOT NULL,
    state     TEXT    NOT NULL DEFAULT 'pending' CHECK (state IN ('pending', 'running', 'done')),
    cost      FLOAT8  NOT NULL,
    memory    BIGINT  NOT NULL,
    zeros     BIGINT  NOT NULL,
    audited   BOOLEAN NOT NULL,
    claims    BIGINT  NOT NULL DEFAULT 0,
    failures  BIGINT  NOT NULL DEFAULT 0,
    failed_by BIGINT,
    failed_at BIGINT,
    task      BYTEA   NOT NULL,
    PRIMARY KEY (job_id, position)
);

CREATE INDEX pending_tasks ON tasks (job_id, position) WHERE state = 'pending';
CREATE INDEX pending_memory ON tasks (job_id, memory) WHERE state = 'pending';

CREATE TABLE leases (
    worker_id  BIGINT  PRIMARY KEY REFERENCES workers,
    job_id     BIGINT  NOT NULL,
    position   BIGINT  NOT NULL,
    token      BIGINT  NOT NULL,
    twin       BOOLEAN NOT NULL,
    progress   FLOAT8  NOT NULL DEFAULT 0,
    duration   BIGINT  NOT NULL,
    leased_at  BIGINT  NOT NULL,
    renewed_at BIGINT  NOT NULL,
    expires_at BIGINT  NOT NULL,
    UNIQUE (job_id, position),
    FOREIGN KEY (job_id, position) REFERENCES tasks
);

CREATE TABLE claims (
    job_id     BIGINT  NOT NULL,
    position   BIGINT  NOT NULL,
    token      BIGINT  NOT NULL,
    worker_id  BIGINT  NOT NULL REFERENCES workers,
    twin       BOOLEAN NOT NULL,
    elapsed_ms BIGINT  NOT NULL,
    checksum   BYTEA   NOT NULL,
    outcome    BYTEA   NOT NULL,
    PRIMARY KEY (job_id, position, token),
    FOREIGN KEY (job_id, position) REFERENCES tasks
);

CREATE TABLE outcomes (
    job_id           BIGINT  NOT NULL,
    position         BIGINT  NOT NULL,
    worker_id        BIGINT  REFERENCES workers,
    token            BIGINT,
    auditor_id       BIGINT  REFERENCES workers,
    auditor_token    BIGINT,
    protocol_version BIGINT  NOT NULL,
    numerics_version BIGINT  NOT NULL,
    elapsed_ms       BIGINT,
    checksum         BYTEA   NOT NULL,
    outcome          BYTEA   NOT NULL,
    PRIMARY KEY (job_id, position),
    FOREIGN KEY (job_id, position) REFERENCES tasks
);

CREATE TABLE counts (
    job_id   BIGINT  NOT NULL,
    position BIGINT  NOT NULL,
    height   BIGINT  NOT NULL,
    zeros    BIGINT  NOT NULL,
    PRIMARY KEY (job_id, position, height),
    FOREIGN KEY (job_id, position) REFERENCES outcomes ON DELETE CASCADE
);

CREATE INDEX counts_by_height ON counts (job_id, height);
