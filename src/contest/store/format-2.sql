-- What format 2 adds to format 1, whose tables stay as they are.
PRAGMA user_version = 2;

-- Some stores of format 1 have this one already.
CREATE TABLE IF NOT EXISTS minimised (problem TEXT NOT NULL) STRICT;

CREATE TABLE origin (
    folder TEXT NOT NULL,
    layout TEXT NOT NULL,
    decisions_file TEXT NOT NULL,
    decisions_digest TEXT
) STRICT;

CREATE TABLE settings (
    key TEXT PRIMARY KEY,
    value TEXT NOT NULL
) STRICT;

CREATE TABLE milestones (
    event TEXT PRIMARY KEY,
    time TEXT NOT NULL
) STRICT;

CREATE TABLE contestant_details (
    contestant TEXT NOT NULL,
    kind TEXT NOT NULL,
    value TEXT NOT NULL
) STRICT;

CREATE TABLE submission_details (
    submission INTEGER PRIMARY KEY,
    external_id TEXT,
    marked_late INTEGER NOT NULL,
    language TEXT NOT NULL,
    entry_point TEXT
) STRICT;

CREATE TABLE decisions (
    position INTEGER PRIMARY KEY,
    contestant TEXT NOT NULL,
    problem TEXT,
    action TEXT NOT NULL,
    value TEXT NOT NULL,
    reason TEXT NOT NULL
) STRICT;

CREATE TABLE refusals (
    file TEXT NOT NULL,
    reason TEXT NOT NULL,
    contestant TEXT,
    problem TEXT
) STRICT;

CREATE TABLE problem_details (
    problem TEXT PRIMARY KEY,
    test_count INTEGER NOT NULL
) STRICT;

CREATE TABLE samples (
    problem TEXT NOT NULL,
    test TEXT NOT NULL
) STRICT;
