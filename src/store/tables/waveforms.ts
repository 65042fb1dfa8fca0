import type { Waveform } from '../../messages/event.js';
import { PRIORITIES } from '../../messages/priorities.js';
import type { TimeSpan } from '../../signal/time-span.js';
import { bytesOf, floatsOf } from '../history/floats.js';
import type { Piece } from '../history/piece.js';
import type { StoreReader } from '../reader.js';
import type { StoreWriter } from '../writer.js';

/** What SQLite adds to a piece, and a record's own row, so that the quota is about what they take of the file. */
const bytesOfPiece = (samples: number): number => Math.ceil(1.15 * samples) + 64;
const RECORD_BYTES = 2048;
const PIECES_AT_ONCE = 64;
/** The alarm of a lost signal comes some time after the last sample. */
const LATEST_TRIGGER_MS = 600_000;

export type StoredWaveform = Omit<Waveform, 'recording'>;
type Row = { json: string };

export interface WaveformFilter extends Partial<TimeSpan> {
  /** A moment that the record or one of its triggers must hold. */
  atMs?: number | undefined;
  limit: number;
}

/** Newest first, by the order of recording, since a wrong clock may have dated some ahead. */
export function readWaveforms(store: StoreReader, drive: string, filter: WaveformFilter): StoredWaveform[] {
  const { atMs, fromMs = 0, toMs = Number.MAX_SAFE_INTEGER, limit } = filter;
  const overlapping = (fromMs: number, toMs: number, limit: number): StoredWaveform[] =>
    store
      .prepare<Row>(
        'SELECT json FROM waveforms NOT INDEXED WHERE drive = ? AND end_ms >= ? AND start_ms < ? ORDER BY id DESC LIMIT ?',
      )
      .all(drive, fromMs, toMs, limit)
      .map(({ json }) => JSON.parse(json));
  if (atMs === undefined) return overlapping(fromMs, toMs, limit);
  const holds = ({ time, durationS, triggers }: StoredWaveform): boolean =>
    Date.parse(time) + 1000 * durationS >= atMs || triggers.some((trigger) => Date.parse(trigger.time) >= atMs);
  return overlapping(atMs - LATEST_TRIGGER_MS, atMs + 1, limit).filter(holds);
}

export function readWaveform(store: StoreReader, drive: string, id: number): StoredWaveform | undefined {
  const row = store.prepare<Row>('SELECT json FROM waveforms WHERE drive = ? AND id = ?').get(drive, id);
  return row && JSON.parse(row.json);
}

/** A few pieces, so that neither memory nor an open statement is held. `after` is the `rowid` of the last one so far. */
export function readPieces(
  store: StoreReader,
  id: number,
  after: number,
  fromS: number,
  toS: number,
): (Piece & { rowid: number })[] {
  return store
    .prepare<{ rowid: number; startS: number; endS: number; samples: Uint8Array }>(
      `SELECT rowid, start_s AS startS, end_s AS endS, samples FROM waveform_pieces
       WHERE waveform = ? AND rowid > ? AND end_s >= ? AND start_s <= ? ORDER BY rowid LIMIT ${PIECES_AT_ONCE}`,
    )
    .all(id, after, fromS, toS)
    .map(({ samples, ...piece }) => ({ ...piece, numbers: floatsOf(samples) }));
}

export function readLastWaveformId(store: StoreReader): number {
  return store.prepare<{ seq: number }>("SELECT seq FROM sqlite_sequence WHERE name = 'waveforms'").get()?.seq ?? 0;
}

export interface Shelving {
  /** False: there was no room, or the record has given way to a newer one. */
  fits: boolean;
  /** Records that were removed to make room. */
  displaced: number;
  /** Of all records afterwards. */
  bytes: number;
}

/** From inside a write. `pieces` are added to those that the record has; `isNew`: it has none. */
export function saveWaveform(
  store: StoreWriter,
  waveform: StoredWaveform,
  pieces: Piece[],
  isNew: boolean,
  quotaBytes: number,
): Shelving {
  const { id, drive, time, durationS, priority } = waveform;
  const severity = PRIORITIES.indexOf(priority);
  const stored = store.prepare<{ bytes: number }>('SELECT bytes FROM waveforms WHERE id = ?').get(id);
  if (!stored && !isNew) return { ...makeRoom(store, quotaBytes), fits: false };
  const moreBytes = pieces.reduce(
    (sum, { numbers }) => sum + bytesOfPiece(numbers.byteLength),
    stored ? 0 : RECORD_BYTES,
  );
  const room = makeRoom(store, quotaBytes - moreBytes, severity, id);
  if (!room.fits) return room;
  const startMs = Date.parse(time);
  const bytes = (stored?.bytes ?? 0) + moreBytes;
  store
    .prepare('REPLACE INTO waveforms VALUES (?, ?, ?, ?, ?, ?, ?)')
    .run(id, drive, startMs, Math.ceil(startMs + 1000 * durationS), severity, bytes, JSON.stringify(waveform));
  for (const { startS, endS, numbers } of pieces) {
    store.prepare('INSERT INTO waveform_pieces VALUES (?, ?, ?, ?)').run(id, startS, endS, bytesOf(numbers));
  }
  store.sampleBytes += moreBytes;
  return { ...room, bytes: room.bytes + moreBytes };
}

/**
 * From inside a write. Removes records that are no more severe, the least severe and oldest first, until the rest takes
 * `mostBytes`; none, if that would not be enough.
 */
export function makeRoom(
  store: StoreWriter,
  mostBytes: number,
  severity: number = PRIORITIES.length,
  forId = 0,
): Shelving {
  const before = store.prepare<{ bytes: number }>('SELECT total(bytes) AS bytes FROM waveforms').get()?.bytes ?? 0;
  const next = store.prepare<{ id: number; bytes: number }>(
    'SELECT id, bytes FROM waveforms WHERE severity <= ? AND id != ? ORDER BY severity, id LIMIT 64 OFFSET ?',
  );
  const yielding: number[] = [];
  let bytes = before;
  while (bytes > mostBytes) {
    const candidates = next.all(severity, forId, yielding.length);
    if (candidates.length === 0) return { fits: false, displaced: 0, bytes: before };
    for (const candidate of candidates) {
      if (bytes <= mostBytes) break;
      yielding.push(candidate.id);
      bytes -= candidate.bytes;
    }
  }
  for (const id of yielding) {
    store.prepare('DELETE FROM waveform_pieces WHERE waveform = ?').run(id);
    store.prepare('DELETE FROM waveforms WHERE id = ?').run(id);
  }
  return { fits: true, displaced: yielding.length, bytes };
}
