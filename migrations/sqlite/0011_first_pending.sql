-- No task of the job before this place is pending.
ALTER TABLE jobs ADD COLUMN first_pending INTEGER NOT NULL DEFAULT 0;

CREATE INDEX pending_cost ON tasks (job_id, cost) WHERE state = 'pending';
