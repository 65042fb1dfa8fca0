import type { Row } from '../../messages/saved-state.js';
import { restoreRow, saveRow } from '../saved-row.js';

const SAVED = ['count', 'seconds', 'size', 'detail', 'atS', 'fromS', 'toS', 'atMs', 'fromMs', 'toMs'] as const;

/** How often, for how long and when one fault of the signal was seen. Wall times are NaN for a recording. */
export class Sighting {
  count = 0;
  seconds = 0;
  /** Of the worst case, which is the one furthest from zero. Each finding says what the two stand for. */
  size = 0;
  detail = Number.NaN;
  atS = 0;
  fromS = 0;
  toS = 0;
  atMs = Number.NaN;
  fromMs = Number.NaN;
  toMs = Number.NaN;
  /** Since a slice of the ledger last took them. */
  unsliced: Sighting | undefined = undefined;
  wasForgotten = false;

  constructor(private readonly wallMsAt: (clockS: number) => number) {}

  see(fromS: number, seconds: number, size: number, detail = Number.NaN): void {
    const fromMs = this.wallMsAt(fromS);
    const times = { atS: fromS, fromS, toS: fromS + seconds, atMs: fromMs, fromMs, toMs: fromMs + 1000 * seconds };
    const one = { count: 1, seconds, size, detail, ...times };
    this.add(one);
    this.unsliced ??= new Sighting(this.wallMsAt);
    this.unsliced.add(one);
  }

  add(later: Record<(typeof SAVED)[number], number>): void {
    const { fromS, fromMs, size, detail, atS, atMs } = later;
    if (this.count === 0) Object.assign(this, { fromS, fromMs });
    if (this.count === 0 || Math.abs(size) > (1 + 1e-9) * Math.abs(this.size))
      Object.assign(this, { size, detail, atS, atMs });
    this.count += later.count;
    this.seconds += later.seconds;
    this.toS = later.toS;
    this.toMs = later.toMs;
  }

  forget(): void {
    if (this.count > 0) Object.assign(this, new Sighting(this.wallMsAt), { wasForgotten: true });
  }

  save(): Row {
    return this.count > 0 ? saveRow(this, SAVED) : [];
  }

  restore(row: Row): void {
    if (row.length === 0) this.forget();
    restoreRow(this, SAVED, row);
  }
}
