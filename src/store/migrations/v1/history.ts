export const sql = `
  -- A row holds 60 slices of step_s, each a few little-endian float32 numbers.
  CREATE TABLE trends (
    drive TEXT NOT NULL,
    series TEXT NOT NULL,
    step_s INTEGER NOT NULL,
    start_ms INTEGER NOT NULL,
    slices BLOB NOT NULL,
    UNIQUE (drive, series, step_s, start_ms)
  ) STRICT;

  -- What happened in one hour, one day or 16 days: load figures or spectra.
  CREATE TABLE periods (
    drive TEXT NOT NULL,
    kind TEXT NOT NULL,
    step_s INTEGER NOT NULL,
    start_ms INTEGER NOT NULL,
    content BLOB NOT NULL,
    UNIQUE (drive, kind, step_s, start_ms)
  ) STRICT;

  -- A drive's totals when its load figures were last entered in periods.
  CREATE TABLE period_marks (drive TEXT PRIMARY KEY, time_ms INTEGER NOT NULL, content BLOB NOT NULL) STRICT;

  CREATE TABLE events (
    id INTEGER PRIMARY KEY,
    drive TEXT NOT NULL,
    time_ms INTEGER NOT NULL,
    kind TEXT NOT NULL,
    peak REAL NOT NULL, -- without sign
    taf REAL,
    energy REAL,
    bearing_life REAL, -- of the part that wore most
    fatigue REAL,
    thinnings INTEGER NOT NULL DEFAULT 0, -- how often it was kept while its neighbours were given up
    json TEXT NOT NULL
  ) STRICT;
  CREATE INDEX events_by_time ON events (drive, time_ms, kind, peak, taf, energy, bearing_life, fatigue);
  CREATE INDEX events_by_age ON events (drive, kind, thinnings);

  CREATE TABLE waveforms (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    drive TEXT NOT NULL,
    start_ms INTEGER NOT NULL,
    end_ms INTEGER NOT NULL,
    severity INTEGER NOT NULL, -- 0 is low, 3 is critical
    bytes INTEGER NOT NULL,
    json TEXT NOT NULL
  ) STRICT;
  CREATE INDEX waveforms_by_time ON waveforms (drive, start_ms);
  CREATE INDEX waveforms_by_severity ON waveforms (severity, id, bytes);

  CREATE TABLE waveform_pieces (
    waveform INTEGER NOT NULL,
    start_s REAL NOT NULL, -- of the first and the last sample, from the start of the waveform
    end_s REAL NOT NULL,
    samples BLOB NOT NULL
  ) STRICT;
  CREATE INDEX waveform_pieces_by_waveform ON waveform_pieces (waveform);
`;
