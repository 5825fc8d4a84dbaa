-- The SQLite migration in Postgres's types. Its comments say what the columns mean.

CREATE TABLE identity (
    id         TEXT PRIMARY KEY,
    access_dir TEXT
);

INSERT INTO identity (id) VALUES (replace(gen_random_uuid()::text, '-', ''));
