import type { HistoryConfig } from '../../config/history.js';
import type { EventMessage, LoadEvent } from '../../messages/event.js';
import { PASSES, sliceOfPass } from '../../store/history/pass-trend.js';
import type { Outbox } from '../../store/outbox.js';
import type { Store } from '../../store/store.js';
import { type EventOrder, readEvents, THINNED_TOGETHER, thinEvents } from '../../store/tables/events.js';
import { Series } from './trend/series.js';

/** They wait for the next save only, unless another program holds a lock on the store. */
const MOST_WAITING = 10_000;
const NOTABLE: EventOrder[] = ['time', 'peak', 'taf', 'fatigue', 'bearingLife'];

/** Hands a drive's events to the outbox, which stores and sends them, and keeps the trend of its passes. */
export class EventLog {
  dropped = 0;
  private readonly waiting: Omit<EventMessage, 'id'>[] = [];
  private readonly passes: Series;
  private untilThinning = 1;

  constructor(
    private readonly drive: string,
    private readonly uses: { store: Store; outbox: Outbox; config: HistoryConfig },
  ) {
    this.passes = new Series(PASSES, drive, uses.store, uses.config);
  }

  get needsSaving(): boolean {
    return this.waiting.length > 0 || this.passes.needsSaving;
  }

  add(event: LoadEvent, timeMs: number): void {
    if (event.kind === 'bite') this.passes.enter(timeMs, sliceOfPass(event));
    if (this.waiting.length >= MOST_WAITING) this.dropped++;
    else this.waiting.push({ time: new Date(timeMs).toISOString(), drive: this.drive, ...event });
  }

  /** From inside a write. */
  save(): void {
    const { store, outbox, config } = this.uses;
    // The outbox keeps what it is given, whatever becomes of the write.
    for (let event = this.waiting.shift(); event; event = this.waiting.shift()) {
      this.untilThinning--;
      outbox.appendEvent(event);
    }
    this.passes.save();
    if (this.untilThinning > 0) return;
    this.untilThinning = THINNED_TOGETHER;
    thinEvents(store, this.drive, config.events);
  }

  /** The stored events that are the latest, highest, sharpest and costliest, `each` of each. */
  notable(each: number): LoadEvent[] {
    const found = NOTABLE.flatMap((sort) => readEvents(this.uses.store, this.drive, { sort, limit: each }).events);
    const distinct = new Map(found.map(({ id, time, drive, waveform, ...event }) => [id, event]));
    return [...distinct.values()];
  }
}
