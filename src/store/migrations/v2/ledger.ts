export const sql = `
  -- What was measured, never changed afterwards. A row holds the seconds of one minute, one minute, or one hour.
  CREATE TABLE slices (
    drive TEXT NOT NULL,
    step_s INTEGER NOT NULL,
    first INTEGER NOT NULL, -- positions on the drive's count of recorded seconds, which no wall clock can disturb
    after INTEGER NOT NULL, -- the first position that is left out
    from_ms INTEGER NOT NULL,
    to_ms INTEGER NOT NULL,
    content BLOB NOT NULL, -- a JSON list of slices, in zlib
    UNIQUE (drive, step_s, first)
  ) STRICT;

  CREATE TABLE corrections (id INTEGER PRIMARY KEY, drive TEXT NOT NULL, json TEXT NOT NULL) STRICT;
  CREATE INDEX corrections_by_drive ON corrections (drive);

  CREATE TABLE runs (id INTEGER PRIMARY KEY AUTOINCREMENT, json TEXT NOT NULL) STRICT;

  -- What one drive measured in a run that has ended.
  CREATE TABLE run_results (
    run INTEGER NOT NULL,
    drive TEXT NOT NULL,
    json TEXT NOT NULL,
    details BLOB NOT NULL, -- spectra, events and trace: JSON in zlib
    UNIQUE (run, drive)
  ) STRICT;

  CREATE TABLE run_samples (
    id INTEGER PRIMARY KEY,
    run INTEGER NOT NULL,
    drive TEXT NOT NULL,
    bytes INTEGER NOT NULL,
    samples BLOB NOT NULL -- rows of little-endian float64 numbers, in zlib
  ) STRICT;
  CREATE INDEX run_samples_by_run ON run_samples (run, drive, id, bytes);

  -- Format 1 has no slices. Its hours, days and longer periods stand in for them, so they must neither grow nor expire.
  INSERT INTO periods SELECT drive, 'former-load', step_s, start_ms, content FROM periods WHERE kind = 'load';
`;
