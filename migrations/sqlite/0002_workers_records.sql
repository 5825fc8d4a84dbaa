-- What each worker has done, for the dashboard. Work from before this migration is not counted.

-- Of the band tasks that it has reported: their zeros, and the time that they took.
ALTER TABLE workers ADD COLUMN band_zeros INTEGER NOT NULL DEFAULT 0;
ALTER TABLE workers ADD COLUMN band_ms INTEGER NOT NULL DEFAULT 0;

ALTER TABLE workers ADD COLUMN tasks_failed INTEGER NOT NULL DEFAULT 0;
ALTER TABLE workers ADD COLUMN latest_failure TEXT;
