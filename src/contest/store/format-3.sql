-- What format 3 adds to format 2.
PRAGMA user_version = 3;

CREATE TABLE zone (name TEXT NOT NULL) STRICT;

ALTER TABLE submission_details ADD COLUMN sent_as TEXT;
