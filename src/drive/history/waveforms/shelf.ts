import { rank } from '../../../alarms/alarm.js';
import { bytesOf } from '../../../store/history/floats.js';
import type { Piece } from '../../../store/history/piece.js';
import type { Store } from '../../../store/store.js';
import type { WaveformRecord } from './record.js';

/** What SQLite adds to a piece, and a record's own row, so that the quota is about what they take of the file. */
const bytesOfPiece = (samples: number): number => Math.ceil(1.15 * samples) + 64;
const RECORD_BYTES = 2048;

/** The stored waveforms of all drives, within one quota. */
export class WaveformShelf {
  /** Records that were removed for newer ones, and ones that were cut short or never stored, since the start. */
  readonly counts = { displaced: 0, refused: 0 };
  private lastId: number;
  private knownBytes: number | undefined;
  /** The newest record of each drive, which may still grow. */
  private readonly newest = new Map<string, WaveformRecord>();

  constructor(
    private readonly store: Store,
    private readonly quotaBytes: number,
  ) {
    const last = store.prepare<{ seq: number }>("SELECT seq FROM sqlite_sequence WHERE name = 'waveforms'").get();
    this.lastId = last?.seq ?? 0;
    // The quota may have been lowered.
    if (this.bytes > quotaBytes) store.write(() => this.makeRoom(0, rank('critical'), 0));
  }

  get bytes(): number {
    this.knownBytes ??= this.store
      .prepare<{ bytes: number }>('SELECT total(bytes) AS bytes FROM waveforms')
      .get()?.bytes;
    return this.knownBytes ?? 0;
  }

  nextId(): number {
    return ++this.lastId;
  }

  /** From inside a write. */
  save(record: WaveformRecord, unsaved: Piece[]): void {
    const { store } = this;
    const { id, drive, startMs } = record;
    if (record.givenUp) return;
    this.newest.set(drive, record);
    const severity = rank(record.priority);
    const storedBytes = store.prepare<{ bytes: number }>('SELECT bytes FROM waveforms WHERE id = ?').get(id)?.bytes;
    const moreBytes = unsaved.reduce(
      (sum, { numbers }) => sum + bytesOfPiece(numbers.byteLength),
      storedBytes === undefined ? RECORD_BYTES : 0,
    );
    if (!this.makeRoom(moreBytes, severity, id)) {
      record.givenUp = true;
      this.counts.refused++;
      return;
    }
    this.knownBytes = this.bytes + moreBytes;
    const waveform = record.describe();
    const endMs = Math.ceil(startMs + 1000 * waveform.durationS);
    store
      .prepare('REPLACE INTO waveforms VALUES (?, ?, ?, ?, ?, ?, ?)')
      .run(id, drive, startMs, endMs, severity, (storedBytes ?? 0) + moreBytes, JSON.stringify(waveform));
    for (const { startS, endS, numbers } of unsaved) {
      store.prepare('INSERT INTO waveform_pieces VALUES (?, ?, ?, ?)').run(id, startS, endS, bytesOf(numbers));
    }
  }

  /** Removes records that are no more severe, the least severe and oldest first; none, if that would not be enough. */
  private makeRoom(moreBytes: number, severity: number, forId: number): boolean {
    const { store } = this;
    store.afterWrite((committed) => {
      if (!committed) this.knownBytes = undefined;
    });
    const yielding: { id: number; bytes: number }[] = [];
    const next = store.prepare<{ id: number; bytes: number }>(
      'SELECT id, bytes FROM waveforms WHERE severity <= ? AND id != ? ORDER BY severity, id LIMIT 64 OFFSET ?',
    );
    for (let excess = this.bytes + moreBytes - this.quotaBytes; excess > 0; ) {
      const candidates = next.all(severity, forId, yielding.length);
      if (candidates.length === 0) return false;
      for (const candidate of candidates) {
        if (excess > 0) yielding.push(candidate);
        excess -= candidate.bytes;
      }
    }
    for (const { id, bytes } of yielding) {
      this.knownBytes = this.bytes - bytes;
      store.prepare('DELETE FROM waveform_pieces WHERE waveform = ?').run(id);
      store.prepare('DELETE FROM waveforms WHERE id = ?').run(id);
      this.counts.displaced++;
      for (const record of this.newest.values()) record.givenUp ||= record.id === id;
    }
    return true;
  }
}
