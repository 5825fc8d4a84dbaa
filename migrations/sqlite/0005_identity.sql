-- One row, by which an access directory and its database know each other. A backup keeps it.
CREATE TABLE identity (
    id         TEXT NOT NULL, -- random
    access_dir TEXT           -- of the coordinator that last started
) STRICT;

INSERT INTO identity (id) VALUES (lower(hex(randomblob(16))));
