import type { HistoryConfig } from '../../config/history.js';
import type { Check } from '../../messages/part.js';
import type { Clock } from '../../runtime/clock.js';
import { HOUR_S, startOf, type TimeSpan } from '../../signal/time-span.js';
import type { Booking, LastBooking } from '../../store/history/booking.js';
import { worstChecks } from '../../store/history/load-sums.js';
import type { Batch } from '../../store/store.js';
import type { DriveMonitor } from '../analysis/drive-monitor.js';
import { lifetimeSums } from './lifetime-sums.js';

/** Bookings begin close together, so that a short run has figures too, and then spread out. */
const [SOONEST_S, LATEST_S] = [2, 60];
const SPECTRA_EVERY = 10;

type ChecksByPart = [part: string, checks: Check[]][];

/** Enters what a drive's totals and spectra have gained in the rows of the hour in which they gained it. */
export class Bookkeeper {
  /** The wall time of the first sample that is not booked; undefined when there is none. */
  private openedMs: number | undefined;
  private spectraOpenedMs: number | undefined;
  private bookedS: number;
  private waitS = SOONEST_S;
  private bookings = 0;
  private failed = false;
  /** What the next write is to book. */
  private due: 'load' | 'all' | undefined;
  /** The worst since the last booking, as far as they have been taken from the parts. */
  private checks = new Map<string, Check[]>();
  /** Bookings that were closed by a correction, and wait for the disk. */
  private closed: Booking[] = [];

  constructor(
    private readonly drive: { id: string; monitor: DriveMonitor; save(): void },
    private readonly uses: { clock: Clock; config: HistoryConfig },
  ) {
    this.bookedS = uses.clock.monotonicS();
  }

  /** After the monitor has been restored: books what a crash left unbooked, in the hour of the last booking. */
  resume(last: LastBooking | undefined, checks: ChecksByPart, savedMs: number | null): void {
    this.addChecks(checks);
    const isBooked = checks.length === 0 && this.drive.monitor.summary().samples.used <= (last?.usedSamples ?? 0);
    if (savedMs === null || isBooked) return;
    this.note(last?.timeMs ?? savedMs);
    this.book(true);
  }

  /** Call for each block. */
  note(wallMs: number): void {
    this.openedMs ??= wallMs;
    this.spectraOpenedMs ??= wallMs;
  }

  /** After an alarm: the worst checks are saved with the totals from now on, and the next booking comes soon. */
  keepChecks(): void {
    this.takeChecks();
    this.waitS = SOONEST_S;
  }

  unbookedChecks(): ChecksByPart {
    return [...this.checks];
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

  /** In the store's next write. `all` also books the spectra when they are not due. */
  book(all = false): void {
    if (this.spectraOpenedMs === undefined) return;
    this.due = all || this.due === 'all' || this.hourEnded || this.bookings++ % SPECTRA_EVERY === 0 ? 'all' : 'load';
    this.waitS = Math.min(LATEST_S, 2 * this.waitS);
    this.bookedS = this.uses.clock.monotonicS();
    this.drive.save();
  }

  /** The growth up to a correction is booked as it was measured, and the next is counted from the corrected totals. */
  closeFor(correct: () => void): void {
    const booking = this.takeBooking(true);
    correct();
    this.closed.push({ ...booking, corrected: lifetimeSums(this.drive.monitor, booking.nowMs) });
  }

  /** What a crash left unbooked, as `resume` is going to book it. */
  leftOver(last: LastBooking | undefined, checks: ChecksByPart, savedMs: number): Booking {
    const { id: drive, monitor } = this.drive;
    const when = { timeMs: last?.timeMs ?? savedMs, nowMs: savedMs, retentionS: this.uses.config.hours };
    return { drive, ...when, lifetime: lifetimeSums(monitor, savedMs), checks: new Map(checks), spectra: undefined };
  }

  /** In one write with the totals: were they older than the booking, a crash would take load out of a later hour. */
  save(batch: Batch): void {
    const closed = this.closed.splice(0);
    for (const booking of closed) batch.add('booking', [booking]);
    batch.onRefusal(() => this.closed.unshift(...closed));
    const { drive, openedMs, spectraOpenedMs, due } = this;
    if (!due) return;
    const booking = this.takeBooking(due === 'all');
    batch.add('booking', [booking]);
    batch.onRefusal(() => {
      Object.assign(this, { openedMs: openedMs ?? this.openedMs, spectraOpenedMs, failed: true });
      this.addChecks([...booking.checks]);
      if (booking.spectra) drive.monitor.transients.analysis.period.merge(booking.spectra);
    });
  }

  private takeBooking(withSpectra: boolean): Booking {
    const { drive, openedMs, spectraOpenedMs } = this;
    const { clock, config } = this.uses;
    const nowMs = clock.wallMs();
    const lifetime = lifetimeSums(drive.monitor, nowMs);
    this.takeChecks();
    const spectra = withSpectra ? drive.monitor.transients.analysis.takePeriod() : undefined;
    const booking: Booking = {
      ...{ drive: drive.id, timeMs: openedMs ?? spectraOpenedMs ?? nowMs, nowMs, retentionS: config.hours },
      ...{ lifetime, checks: this.checks, spectra: spectra?.isEmpty === false ? spectra.save() : undefined },
    };
    Object.assign(this, { checks: new Map(), openedMs: undefined, due: undefined, failed: false });
    if (withSpectra) this.spectraOpenedMs = undefined;
    return booking;
  }

  private takeChecks(): void {
    const { monitor } = this.drive;
    this.addChecks(monitor.parts.takeRecentChecks(monitor.openCycles()).map(({ id, checks }) => [id, checks]));
  }

  private addChecks(more: ChecksByPart): void {
    for (const [part, checks] of more)
      this.checks.set(part, worstChecks([...(this.checks.get(part) ?? []), ...checks]));
  }
}
