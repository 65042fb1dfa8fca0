import type { Batch, Store } from '../../../store/store.js';
import type { Shelving } from '../../../store/tables/waveforms.js';
import type { WaveformRecord } from './record.js';

/** The stored waveforms of all drives, within one quota. */
export class WaveformShelf {
  /** Records that were removed for newer ones, and ones that were cut short or never stored, since the start. */
  readonly counts = { displaced: 0, refused: 0 };
  bytes = 0;

  constructor(
    store: Store,
    private lastId: number,
    private readonly quotaBytes: number,
  ) {
    // The quota may have been lowered.
    store.include((batch) => batch.add('waveformQuota', [quotaBytes], (shelving) => this.count(shelving)));
  }

  nextId(): number {
    return ++this.lastId;
  }

  save(batch: Batch, record: WaveformRecord): void {
    const pieces = record.takeUnsaved();
    if (record.givenUp) return;
    batch.onRefusal(() => record.takeBack(pieces));
    batch.add('waveform', [record.describe(), pieces, !record.isStored, this.quotaBytes], (shelving) => {
      this.count(shelving);
      record.isStored = true;
      if (!shelving.fits) this.giveUp(record);
    });
  }

  giveUp(record: WaveformRecord): void {
    record.takeUnsaved();
    record.givenUp = true;
    this.counts.refused++;
  }

  private count({ displaced, bytes }: Shelving): void {
    this.counts.displaced += displaced;
    this.bytes = bytes;
  }
}
