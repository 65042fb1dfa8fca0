/** Works out a drive's figures from its stored slices and corrections. It may take seconds, so it has a thread of its own. */

import type { MonitorState } from '../../messages/saved-state.js';
import type { Slice } from '../../messages/slice.js';
import { startOf, type TimeSpan } from '../../signal/time-span.js';
import { UserError } from '../../signal/user-error.js';
import type { StoreReader } from '../../store/reader.js';
import { cuts, type Effect, factorOf, overlaps } from '../../store/tables/corrections.js';
import { type Choice, type OpenSeconds, type SliceRow, slicesIn, walkSlices } from '../../store/tables/slices.js';
import { DriveMonitor, type MonitorSettings } from '../analysis/drive-monitor.js';
import { Recount, type Subtotal, WAKE_S } from '../analysis/slices/recount.js';
import { ROUNDING_MS } from '../history/trend/torque.js';
import { readFormerSlices } from './former-slices.js';
import { type Opening, openingKeyOf } from './slicer.js';

/** A drive at one moment. The store has all its slices before `open`. */
export interface Books {
  drive: string;
  settings: MonitorSettings;
  state: MonitorState;
  open: OpenSeconds;
}

const ALWAYS: TimeSpan = { fromMs: Number.NEGATIVE_INFINITY, toMs: Number.POSITIVE_INFINITY };

export class Reckoning {
  /** The longest slice, in seconds, at which a correction or a period ended. */
  coarsestS = 1;
  /** Figures were taken from format 1's periods. */
  usedFormer = false;
  private readonly opening: Opening | undefined;
  private readonly former = new Map<boolean, Slice[]>();

  constructor(
    private readonly store: StoreReader,
    private readonly books: Books,
  ) {
    this.opening = store.loadState(openingKeyOf(books.drive)) as Opening | undefined;
  }

  /** The period as whole slices make it, and the span of those slices. Undefined if it has none. */
  widen(wanted: TimeSpan): { period: TimeSpan; measured: TimeSpan } | undefined {
    let period = { fromMs: startOf(wanted.fromMs, 1), toMs: -startOf(-wanted.toMs, 1) };
    // A slice that is taken in may reach into yet another, where a wrong clock gave two the same time.
    for (;;) {
      const measured = { fromMs: ALWAYS.toMs, toMs: ALWAYS.fromMs };
      const take = (span: TimeSpan): void => {
        if (!overlaps(period, span)) return;
        measured.fromMs = Math.min(measured.fromMs, span.fromMs);
        measured.toMs = Math.max(measured.toMs, span.toMs);
        if (cuts(period, span)) this.coarsestS = Math.max(this.coarsestS, (span.toMs - span.fromMs) / 1000);
      };
      const choose = (row: SliceRow): Choice => {
        if (cuts(period, row)) return 'split';
        take(row);
        return 'skip';
      };
      if (this.reachesFormer([period])) for (const slice of this.formerSlices(false)) take(slice);
      for (const [slice] of this.slices(choose)) take(slice);
      if (measured.fromMs > measured.toMs) return undefined;
      if (!cuts(period, measured)) return { period, measured };
      period = { fromMs: Math.min(period.fromMs, measured.fromMs), toMs: Math.max(period.toMs, measured.toMs) };
    }
  }

  /** The drive's state had `effects` been in force from the start, from what was measured before `toMs`. */
  totals(effects: Effect[], toMs = ALWAYS.toMs): Required<Subtotal> {
    const { opening, books } = this;
    const period = { ...ALWAYS, toMs };
    const isWhole =
      opening &&
      toMs >= opening.untilMs &&
      !(this.reachesFormer(effects) && this.formerSlices(true).some((slice) => factorOf(effects, slice) !== 1));
    const recount = new Recount(books.settings, books.state, isWhole ? { state: opening.monitor } : undefined);
    if (opening && !isWhole) this.enterFormer(recount, effects, period, true);
    const used = this.enter(recount, effects, period) + (opening?.monitor.hold.used ?? 0);
    if (toMs === ALWAYS.toMs && used !== books.state.hold.used) {
      throw new UserError(
        `The slices of ${books.drive} hold ${used} of its ${books.state.hold.used} samples, so totals made from them would be wrong. The disk may have refused them for months. Nothing was changed.`,
      );
    }
    return recount.result();
  }

  /** The corrected state at a moment. With no later slice, that is the present one. */
  totalsUntil(effects: Effect[], toMs: number): MonitorState {
    return this.widen({ fromMs: toMs, toMs: ALWAYS.toMs }) ? this.totals(effects, toMs).state : this.books.state;
  }

  /** A monitor that has seen only this period, with the wear of every part that was fitted in it. */
  period(effects: Effect[], period: TimeSpan): DriveMonitor {
    const { settings, state } = this.books;
    const monitor = new DriveMonitor(settings);
    const blank = monitor.save();
    for (const [id, part] of blank.parts.parts) {
      const { account } = state.parts.parts.find(([known]) => known === id)?.[1] ?? {};
      const editions = account?.editions.filter(({ isInspection }) => !isInspection) ?? [];
      part.account = account && { ...account, editions, inspectedS: null };
      part.record.whole.sinceS = -1;
      part.record.bearings.sinceS = -1;
    }
    // Its first moments look back on the load before it.
    const recount = new Recount(settings, blank, { trail: { factor: 1, wakeS: WAKE_S, means: [] } });
    if (this.reachesFormer([period])) this.enterFormer(recount, effects, period, false);
    this.enter(recount, effects, period);
    monitor.restore(recount.result().state);
    return monitor;
  }

  /** Returns how many samples the slices held. */
  private enter(recount: Recount, effects: Effect[], period: TimeSpan): number {
    const reaching = (position: number): Effect[] => effects.filter((effect) => position < effect.position);
    const choose = (row: SliceRow): Choice => {
      if (!overlaps(period, row)) return 'skip';
      const ofRow = reaching(row.first);
      return [period, ...ofRow].some((span) => cuts(span, row)) || recount.isInWake(factorOf(ofRow, row))
        ? 'split'
        : 'take';
    };
    let used = 0;
    for (const [slice, position] of this.slices(choose)) {
      if (!overlaps(period, slice)) continue;
      const ofSlice = reaching(position);
      recount.enter(slice, factorOf(ofSlice, slice), (timeMs) =>
        factorOf(ofSlice, { fromMs: timeMs + ROUNDING_MS, toMs: timeMs + 2 * ROUNDING_MS }),
      );
      used += slice.used;
    }
    return used;
  }

  private enterFormer(recount: Recount, effects: Effect[], period: TimeSpan, isFittedOnly: boolean): void {
    for (const slice of this.formerSlices(isFittedOnly)) {
      if (!overlaps(period, slice)) continue;
      this.usedFormer = true;
      recount.enter(slice, factorOf(effects, slice));
    }
  }

  private *slices(choose: (row: SliceRow) => Choice): Generator<[Slice, number]> {
    const { drive, open } = this.books;
    yield* walkSlices(this.store, drive, open.first, choose);
    for (const slice of slicesIn(open)) yield [slice, open.first];
  }

  /** Without an opening there may still be periods that count for no total, as in the demo. */
  private reachesFormer(spans: TimeSpan[]): boolean {
    return spans.some(({ fromMs }) => fromMs < (this.opening?.untilMs ?? ALWAYS.toMs));
  }

  private formerSlices(isFittedOnly: boolean): Slice[] {
    const { drive, state, settings } = this.books;
    const { monitor = state, untilMs = ALWAYS.toMs } = this.opening ?? {};
    const former = { state: monitor, untilMs, configs: settings.parts, isFittedOnly };
    const slices = this.former.get(isFittedOnly) ?? readFormerSlices(this.store, drive, former, state);
    this.former.set(isFittedOnly, slices);
    return slices;
  }
}
