-- The predicted core-seconds of the tasks whose outcomes came from an earlier job or an import.
ALTER TABLE jobs ADD COLUMN cost_reused DOUBLE PRECISION NOT NULL DEFAULT 0;
UPDATE jobs SET cost_reused = (
    SELECT coalesce(sum(cost), 0) FROM tasks JOIN outcomes USING (job_id, position)
    WHERE job_id = jobs.id AND worker_id IS NULL
) WHERE tasks_reused > 0;
