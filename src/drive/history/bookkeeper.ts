import type { HistoryConfig } from '../../config/history.js';
import type { Check } from '../../messages/part.js';
import type { Clock } from '../../runtime/clock.js';
import { HOUR_S, startOf, type TimeSpan } from '../../signal/time-span.js';
import { growthOf, LOAD, type LoadSums, worstChecks } from '../../store/history/load-sums.js';
import { SPECTRA } from '../../store/history/spectra.js';
import type { Store } from '../../store/store.js';
import { book } from '../../store/tables/periods.js';
import type { DriveMonitor } from '../analysis/drive-monitor.js';
import { lifetimeSums } from './lifetime-sums.js';

/** Bookings begin close together, so that a short run has figures too, and then spread out. */
const [SOONEST_S, LATEST_S] = [2, 60];
const SPECTRA_EVERY = 10;

/** Enters what a drive's totals and spectra have gained in the rows of the hour in which they gained it. */
export class Bookkeeper {
  /** The wall time of the first sample that is not booked; undefined when there is none. */
  private openedMs: number | undefined;
  private spectraOpenedMs: number | undefined;
  private bookedS: number;
  private waitS = SOONEST_S;
  private bookings = 0;
  private failed = false;
  private checks = new Map<string, Check[]>();

  constructor(
    private readonly drive: string,
    private readonly monitor: DriveMonitor,
    private readonly saveTotals: () => void,
    private readonly uses: { store: Store; clock: Clock; config: HistoryConfig },
  ) {
    this.bookedS = uses.clock.monotonicS();
  }

  /** After the monitor has been restored: books what a crash left unbooked, in the hour of the last booking. */
  resume(): void {
    const mark = this.mark();
    if (mark && this.monitor.summary().samples.used > mark.sums.totals.used) this.bookAt(mark.timeMs, false);
  }

  /** Call for each block. */
  note(wallMs: number): void {
    this.openedMs ??= wallMs;
    this.spectraOpenedMs ??= wallMs;
  }

  /** The worst checks are kept in memory only, so an alarm brings the next booking forward. */
  hurry(): void {
    this.waitS = SOONEST_S;
  }

  /** The spectra that are not yet booked belong to an hour of this span. */
  hasSpectraOf({ fromMs, toMs }: TimeSpan): boolean {
    const hourMs = startOf(this.spectraOpenedMs ?? Number.NaN, HOUR_S);
    return hourMs < toMs && hourMs + 1000 * HOUR_S > fromMs;
  }

  /** What is not yet booked belongs to an hour that is over. */
  get hourEnded(): boolean {
    const { spectraOpenedMs } = this;
    return (
      spectraOpenedMs !== undefined && startOf(spectraOpenedMs, HOUR_S) !== startOf(this.uses.clock.wallMs(), HOUR_S)
    );
  }

  /** For how long a booking has been due; negative while none is. */
  overdueS(): number {
    const sinceS = this.uses.clock.monotonicS() - this.bookedS;
    // A disk that refuses is not asked again at every tick.
    if (this.failed && sinceS < LATEST_S) return -1;
    if (this.hourEnded) return HOUR_S + sinceS;
    return this.openedMs === undefined ? -1 : Math.min(HOUR_S, sinceS - this.waitS);
  }

  /** `all` also books the spectra when they are not due. */
  book(all = false): void {
    const { openedMs, spectraOpenedMs } = this;
    if (spectraOpenedMs === undefined) return;
    const withSpectra = all || this.hourEnded || this.bookings++ % SPECTRA_EVERY === 0;
    this.bookAt(openedMs ?? spectraOpenedMs, withSpectra);
    this.waitS = Math.min(LATEST_S, 2 * this.waitS);
  }

  private mark(): { timeMs: number; sums: LoadSums } | undefined {
    const row = this.uses.store
      .prepare<{ timeMs: number; content: Uint8Array }>(
        'SELECT time_ms AS timeMs, content FROM period_marks WHERE drive = ?',
      )
      .get(this.drive);
    return row && { timeMs: row.timeMs, sums: LOAD.decode(row.content) };
  }

  private bookAt(timeMs: number, withSpectra: boolean): void {
    const { drive, monitor, openedMs, spectraOpenedMs } = this;
    const { store, clock, config } = this.uses;
    const { analysis } = monitor.transients;
    const place = { drive, timeMs, retentionS: config.hours };
    const lifetime = lifetimeSums(monitor, clock.wallMs());
    const checks = new Map(
      monitor.parts
        .takeRecentChecks(monitor.openCycles())
        .map(({ id, checks }) => [id, worstChecks([...(this.checks.get(id) ?? []), ...checks])]),
    );
    const spectra = withSpectra ? analysis.takePeriod() : undefined;
    this.checks = new Map();
    this.openedMs = undefined;
    if (withSpectra) this.spectraOpenedMs = undefined;
    this.bookedS = clock.monotonicS();
    store.writeInBackground(() => {
      store.afterWrite((committed) => {
        this.failed = !committed;
        if (committed) return;
        Object.assign(this, { checks, openedMs, spectraOpenedMs });
        if (spectra) analysis.period.merge(spectra.save());
      });
      const mark = this.mark();
      const growth = mark ? growthOf(mark.sums, lifetime) : lifetime;
      const parts = growth.parts.map((part) => ({ ...part, checks: checks.get(part.id) ?? [] }));
      book(store, LOAD, place, { ...growth, parts });
      // The saved totals must never be older than the mark, or a crash would take load out of a later hour.
      this.saveTotals();
      store
        .prepare('REPLACE INTO period_marks VALUES (?, ?, ?)')
        .run(drive, Math.floor(clock.wallMs()), LOAD.encode(lifetime));
      if (spectra && !spectra.isEmpty) book(store, SPECTRA, place, spectra.save());
    });
  }
}
