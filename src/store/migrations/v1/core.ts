export const sql = `
  CREATE TABLE state (
    key TEXT PRIMARY KEY,
    crc INTEGER NOT NULL, -- CRC-32 of json: SQLite's own checks do not see a changed digit
    json TEXT NOT NULL
  ) STRICT;

  -- What has changed in state since its rows were written, one row for each write: [[key, patch], ...] in zlib.
  CREATE TABLE state_patches (id INTEGER PRIMARY KEY, patches BLOB NOT NULL) STRICT;

  CREATE TABLE outbox (
    id INTEGER PRIMARY KEY,
    kind TEXT NOT NULL,
    seq INTEGER NOT NULL, -- counts the messages of one kind
    drive TEXT NOT NULL,
    json TEXT NOT NULL,
    UNIQUE (kind, seq)
  ) STRICT;

  CREATE TABLE outbox_cursors (consumer TEXT PRIMARY KEY, id INTEGER NOT NULL) STRICT, WITHOUT ROWID;

  -- The latest message of each alarm, which is also its state.
  CREATE TABLE alarms (
    drive TEXT NOT NULL,
    alarm TEXT NOT NULL,
    outbox_id INTEGER NOT NULL,
    json TEXT NOT NULL,
    PRIMARY KEY (drive, alarm)
  ) STRICT;

  CREATE TABLE journal (
    id INTEGER PRIMARY KEY,
    time_ms INTEGER NOT NULL,
    seq INTEGER, -- null for a note that is no alarm message
    drive TEXT NOT NULL,
    alarm TEXT,
    action TEXT NOT NULL,
    state TEXT,
    priority TEXT,
    value REAL,
    limit_value REAL,
    unit TEXT,
    user TEXT,
    note TEXT,
    message TEXT NOT NULL
  ) STRICT;
  CREATE INDEX journal_by_drive ON journal (drive);
  CREATE INDEX journal_by_time ON journal (time_ms);
  CREATE INDEX journal_by_seq ON journal (seq);
`;
