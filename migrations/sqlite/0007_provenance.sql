-- What a computation took and which program did it, as JSON.
ALTER TABLE outcomes ADD COLUMN provenance TEXT;
ALTER TABLE claims ADD COLUMN provenance TEXT;
