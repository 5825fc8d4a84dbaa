-- The SQLite migration in Postgres's types. Its comments say what the columns mean.

ALTER TABLE workers
    ADD COLUMN band_zeros     BIGINT NOT NULL DEFAULT 0,
    ADD COLUMN band_ms        BIGINT NOT NULL DEFAULT 0,
    ADD COLUMN tasks_failed   BIGINT NOT NULL DEFAULT 0,
    ADD COLUMN latest_failure TEXT;
