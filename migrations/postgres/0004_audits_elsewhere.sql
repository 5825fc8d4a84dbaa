-- Whether a reused or imported outcome passed an audit where it came from.
ALTER TABLE outcomes ADD COLUMN audited_elsewhere BOOLEAN NOT NULL DEFAULT FALSE;
