import type { WeighedBlock } from '../../analysis/duty.js';
import { sliceAsText } from '../../analysis/slices/stored-slice.js';
import type { HistoryConfig } from '../../config/history.js';
import { spanOf } from '../../kernels/load/span.js';
import type { MonitorState } from '../../messages/saved-state.js';
import type { Slice } from '../../messages/slice.js';
import type { RatedPart } from '../../parts/rated-part.js';
import { firstFrom, type LoadBlock } from '../../signal/block.js';
import { HOUR_S, startOf } from '../../signal/time-span.js';
import type { Booking } from '../../store/history/booking.js';
import type { Level } from '../../store/history/slices.js';
import type { Batch } from '../../store/store.js';
import type { OpenSeconds, SliceRow } from '../../store/tables/slices.js';
import type { DriveMonitor } from '../analysis/drive-monitor.js';
import { SliceSum } from '../analysis/slices/slice-sum.js';
import { ROUNDING_MS } from '../history/trend/torque.js';

/** A minute and an hour end early when a wall clock that jumps about has given them so many parts. */
const MOST = { seconds: 64, minutes: 240 };
/** Labels that fall back by less are jitter, and open no new second. */
const JITTER_MS = 500;
/** While the disk takes nothing. Seconds and minutes are given up first, since their hours hold the same load. */
const MOST_UNSAVED = { fine: 512, hours: 2000 };
/** Cycles below the gate are listed down to this share of the signal's recent swing, in case its unit was wrong. */
const LISTED_SHARE = 0.25;

/** A drive's totals before it had a ledger, at the end of a frame. */
export interface Opening {
  untilMs: number;
  monitor: MonitorState;
}

export const openingKeyOf = (drive: string): string => `drive/${drive}/opening`;

export interface Progress {
  seconds: number;
  sums: Slice['sums'];
}

interface Growing {
  sum: SliceSum;
  first: number;
  parts: number;
}

/** Cuts a drive's load into slices of a second, and adds those up to minutes and hours, until the store collects them. */
export class Slicer {
  /** While it is set, it gets each second that ends. */
  onSecond: ((slice: Slice) => void) | undefined;
  /** Of the next second. Each takes as many places as it has measured seconds, and at least one. */
  private position = 0;
  /** Counts the changes of the monitor's state that did not come from samples. */
  edition = 0;

  private accounts = new Map<string, RatedPart>();
  private secondMs = Number.NaN;
  private second: SliceSum | undefined;
  private minute: Growing | undefined;
  private hour: Growing | undefined;
  private swingNm = 0;
  /** The seconds of the minute in hand: for its row, and in brief for the drive's record. */
  private seconds: string[] = [];
  private briefs: string[] = [];
  private unsaved: { row: SliceRow; slices: string[] }[] = [];
  /** What the start has left to do in the store. */
  private found: ((batch: Batch) => void) | undefined;

  constructor(
    private readonly drive: { id: string; monitor: DriveMonitor; wallMsAt(clockS: number): number },
    private readonly retention: Pick<HistoryConfig, 'seconds' | 'minutes'>,
  ) {}

  /** Once the monitor has been restored. `before` gives its totals, if it has some of which there are no slices. */
  resume(open: OpenSeconds | undefined, before: (() => [Opening, Booking]) | undefined): void {
    const { id } = this.drive;
    this.followMonitor();
    this.position = open?.after ?? 0;
    const former = open ? undefined : before?.();
    this.found = (batch) => {
      if (open) batch.add('adoptSlices', [id, open]);
      if (!former) return;
      batch.add('state', [openingKeyOf(id), former[0]]);
      batch.add('formerBooking', [former[1]]);
    };
  }

  /** After the monitor has taken on another state: what its parts have in hand is in earlier slices. */
  followMonitor(): void {
    const { parts, validity } = this.drive.monitor;
    this.accounts = parts.accounts();
    parts.takeSlice();
    validity.takeSlice();
    this.edition++;
  }

  /** How many samples, from `from` on, belong to one second of the wall clock. The calculators have had none of them. */
  lengthOf(block: LoadBlock, from: number): number {
    const { timeS } = block;
    const wallMs = this.drive.wallMsAt(timeS[from]) + ROUNDING_MS;
    if (!(wallMs > this.secondMs - JITTER_MS && wallMs < this.secondMs + 1000)) {
      this.endSecond();
      this.secondMs = startOf(wallMs, 1);
    }
    const untilS = timeS[from] + (this.secondMs + 1000 - wallMs) / 1000;
    return firstFrom(block, from, untilS) - from;
  }

  add(block: WeighedBlock): void {
    this.second ??= this.startSecond(block);
    const { classWidths, validity } = this.drive.monitor;
    this.second.addSpikes(validity.newSpikes);
    this.second.addSamples(block, ...classWidths);
  }

  /** Ends every slice in hand, so that none reaches across what happens next. */
  cut(): void {
    this.drive.monitor.flush();
    this.endSecond();
    this.endMinute();
    this.endHour();
  }

  /** For the drive's record, which thus always holds the load that the rows lack. */
  openSeconds(): OpenSeconds {
    const slices = this.second ? [...this.briefs, sliceAsText(this.secondSoFar(this.second), 'brief')] : this.briefs;
    return {
      first: this.minute?.first ?? this.position,
      after: this.position + Number(this.second !== undefined),
      slices: Array.from({ length: MOST.seconds + 1 }, (_, i) => slices[i] ?? ''),
    };
  }

  /** A minute has ended since the last write, so the drive's record no longer holds its seconds. */
  get hasRows(): boolean {
    return this.unsaved.length > 0;
  }

  /** How far the open seconds have come: the whole ones, and the sums of the one in hand. */
  get progress(): Progress {
    return { seconds: this.briefs.length, sums: this.second?.slice().sums ?? {} };
  }

  /** In one write with the totals. */
  save(batch: Batch): void {
    const { drive, found, retention } = this;
    const rows = this.unsaved.splice(0);
    found?.(batch);
    this.found = undefined;
    for (const { row, slices } of rows) batch.add('slices', [drive.id, row, slices]);
    const hour = rows.findLast(({ row }) => row.stepS === HOUR_S);
    if (hour) batch.add('pruneSlices', [drive.id, hour.row.after, retention]);
    batch.onRefusal(() => {
      this.found = found;
      this.unsaved.unshift(...rows);
    });
  }

  private startSecond(block: LoadBlock): SliceSum {
    const minute = this.minute?.sum.fromMs;
    if (minute !== undefined && startOf(minute, 60) !== startOf(this.secondMs, 60)) this.endMinute();
    const hour = this.hour?.sum.fromMs;
    if (!this.minute && hour !== undefined && startOf(hour, HOUR_S) !== startOf(this.secondMs, HOUR_S)) this.endHour();
    const { minNm, maxNm } = spanOf(block);
    this.swingNm ||= maxNm - minNm;
    const second = this.newSum(LISTED_SHARE * this.swingNm);
    second.cover(this.secondMs, this.secondMs + 1000);
    return second;
  }

  private newSum(listedAboveNm: number): SliceSum {
    const { gateNm } = this.drive.monitor;
    return new SliceSum(gateNm, Math.min(gateNm, listedAboveNm), this.accounts);
  }

  private secondSoFar(second: SliceSum): Slice {
    const { parts, validity } = this.drive.monitor;
    second.addParts(parts.takeSlice());
    second.sightings.add(validity.takeSlice());
    return second.slice();
  }

  private endSecond(): void {
    if (!this.second) return;
    const slice = this.secondSoFar(this.second);
    this.minute ??= { sum: this.newSum(this.second.listedAboveNm), first: this.position, parts: 0 };
    this.second = undefined;
    this.swingNm = slice.maxNm - slice.minNm;
    this.position += Math.max(1, Math.round(slice.sums.timeS));
    this.seconds.push(sliceAsText(slice, 'second'));
    this.briefs.push(sliceAsText(slice, 'brief'));
    this.minute.sum.add(slice);
    this.onSecond?.(slice);
    if (++this.minute.parts >= MOST.seconds) this.endMinute();
  }

  private endMinute(): void {
    const { minute } = this;
    if (!minute) return;
    const slice = minute.sum.slice();
    this.keep(1, minute, slice, this.seconds);
    this.keep(60, minute, slice, [sliceAsText(slice, 'minute')]);
    [this.minute, this.seconds, this.briefs] = [undefined, [], []];
    this.hour ??= { sum: this.newSum(minute.sum.listedAboveNm), first: minute.first, parts: 0 };
    this.hour.sum.add(slice);
    if (++this.hour.parts >= MOST.minutes) this.endHour();
  }

  private endHour(): void {
    if (!this.hour) return;
    const slice = this.hour.sum.slice();
    this.keep(HOUR_S, this.hour, slice, [sliceAsText(slice, 'hour')]);
    this.hour = undefined;
  }

  private keep(stepS: Level, { first }: Growing, { fromMs, toMs }: Slice, slices: string[]): void {
    const isAlike = ({ row }: { row: SliceRow }): boolean => (row.stepS === HOUR_S) === (stepS === HOUR_S);
    const most = stepS === HOUR_S ? MOST_UNSAVED.hours : MOST_UNSAVED.fine;
    if (this.unsaved.filter(isAlike).length >= most) this.unsaved.splice(this.unsaved.findIndex(isAlike), 1);
    this.unsaved.push({ row: { stepS, first, after: this.position, fromMs, toMs }, slices });
  }
}
