-- Whether a task reads zeros from files.
ALTER TABLE tasks ADD COLUMN reads_files BOOLEAN NOT NULL DEFAULT FALSE;

-- The workers that cannot read a job's files.
CREATE TABLE without_files (
    job_id    BIGINT NOT NULL REFERENCES jobs,
    worker_id BIGINT NOT NULL REFERENCES workers,
    reason    TEXT   NOT NULL,
    PRIMARY KEY (job_id, worker_id)
);
