export const sql = `
  -- What vibration has shown of each part so far.
  CREATE TABLE diagnoses (drive TEXT NOT NULL, part TEXT NOT NULL, json TEXT NOT NULL, PRIMARY KEY (drive, part)) STRICT;

  CREATE TABLE diagnosis_points (
    drive TEXT NOT NULL,
    part TEXT NOT NULL,
    time_ms INTEGER NOT NULL,
    class TEXT NOT NULL, -- of speed and load
    worst_db REAL NOT NULL,
    figures TEXT NOT NULL, -- JSON
    PRIMARY KEY (drive, part, time_ms)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE diagnosis_snapshots (
    drive TEXT NOT NULL,
    part TEXT NOT NULL,
    time_ms INTEGER NOT NULL,
    rate_hz REAL NOT NULL,
    samples BLOB NOT NULL, -- little-endian float32 numbers, in g
    speeds BLOB NOT NULL, -- the same, in rpm
    UNIQUE (drive, part, time_ms)
  ) STRICT;
`;
