-- Format 1 of gavel's store. The application id spells "GAVL".
PRAGMA application_id = 1195464268;
PRAGMA user_version = 1;

CREATE TABLE contest (
    title TEXT NOT NULL,
    start TEXT
) STRICT;

CREATE TABLE problems (
    name TEXT PRIMARY KEY,
    position INTEGER NOT NULL,
    title TEXT NOT NULL,
    max_score REAL NOT NULL
) STRICT;

CREATE TABLE subtasks (
    problem TEXT NOT NULL REFERENCES problems,
    position INTEGER NOT NULL,
    name TEXT NOT NULL,
    max_score REAL NOT NULL,
    PRIMARY KEY (problem, position)
) STRICT;

CREATE TABLE contestants (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    group_name TEXT NOT NULL
) STRICT;

CREATE TABLE submissions (
    id INTEGER PRIMARY KEY,
    contestant TEXT NOT NULL REFERENCES contestants,
    problem TEXT NOT NULL REFERENCES problems,
    seconds INTEGER,
    file TEXT NOT NULL,
    source_digest TEXT NOT NULL,
    fingerprint TEXT NOT NULL
) STRICT;

CREATE TABLE results (
    id INTEGER PRIMARY KEY,
    fingerprint TEXT NOT NULL UNIQUE,
    verdict TEXT NOT NULL,
    score REAL NOT NULL,
    message TEXT NOT NULL,
    sandboxed INTEGER NOT NULL,
    worker TEXT,
    graded_at TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ'))
) STRICT;

CREATE TABLE subtask_results (
    result INTEGER NOT NULL REFERENCES results ON DELETE CASCADE,
    position INTEGER NOT NULL,
    name TEXT NOT NULL,
    verdict TEXT NOT NULL,
    score REAL NOT NULL,
    max_score REAL NOT NULL,
    failed_test TEXT,
    PRIMARY KEY (result, position)
) STRICT, WITHOUT ROWID;

CREATE TABLE test_results (
    result INTEGER NOT NULL REFERENCES results ON DELETE CASCADE,
    position INTEGER NOT NULL,
    name TEXT NOT NULL,
    verdict TEXT NOT NULL,
    outcome REAL NOT NULL,
    cpu_ms REAL NOT NULL,
    wall_ms REAL NOT NULL,
    memory_kib INTEGER NOT NULL,
    message TEXT NOT NULL,
    PRIMARY KEY (result, position)
) STRICT, WITHOUT ROWID;

CREATE TABLE scores (
    contestant TEXT NOT NULL,
    problem TEXT NOT NULL,
    score REAL NOT NULL,
    penalty INTEGER,
    PRIMARY KEY (contestant, problem)
) STRICT, WITHOUT ROWID;
