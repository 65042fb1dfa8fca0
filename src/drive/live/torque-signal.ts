import type { Condition } from '../../analysis/condition.js';
import type { TorqueDriveConfig } from '../../config/drives.js';
import type { SignalStatus } from '../../messages/signal.js';
import type { Clock } from '../../runtime/clock.js';
import { Quality, type SampleBlock } from '../../signal/block.js';
import { DEFAULT_GAP_INTERVALS } from '../../signal/sample-hold.js';
import type { Source } from '../../sources/source.js';
import type { DriveMonitor } from '../analysis/drive-monitor.js';
import type { DriveState } from '../saved-drive.js';
import { Commissioning } from './commissioning.js';
import { Downtime } from './downtime.js';
import { DriveFeed } from './drive-feed.js';
import type { DriveSignal } from './drive-signal.js';
import { CERTAIN_OUTAGE_S, Outages } from './outages.js';
import { Product } from './product.js';
import { SignalHealth } from './signal-health.js';
import type { WallLabels } from './wall-labels.js';

export type SignalState = Pick<DriveState, 'commissioning' | 'accountedUntilMs' | 'clockJumps'>;

/** `atS` is where it belongs on the drive's clock. */
export interface LateGap {
  atS: number;
  seconds: number;
}

const SHORTEST_STALL_S = 0.25;
/** A slow stream that falls further behind than both has left samples out, however long its maxGap is. */
const LARGEST_DELAY = { seconds: 1, intervals: 2 };
/** The two clocks differ by less through drift alone. */
const WALL_STEP_MS = 1000;

/** Feeds a drive's monitor from its sources, and accounts for every second in which they gave no torque. */
export class TorqueSignal implements DriveSignal {
  readonly feed: DriveFeed;
  readonly commissioning: Commissioning;
  readonly product: Product | undefined;
  /** Its monitor has changed since `save`. */
  unsaved = false;
  /** A gap is booked some samples after the silence that it stands for. It is told here, once it is. */
  onLateGap: ((gap: LateGap) => void) | undefined;
  private silenceEndedS = 0;
  private readonly health: SignalHealth;
  private readonly downtime = new Downtime();
  /** `null` until the drive's very first sample, since nothing is missing before that. */
  private outages: Outages | null = null;
  private hasReceived = false;
  /** The wall clock less the monotonic one. */
  private wallOffsetMs: number;

  constructor(
    private readonly config: TorqueDriveConfig,
    private readonly monitor: DriveMonitor,
    private readonly labels: WallLabels,
    private readonly uses: { sources: ReadonlyMap<string, Source>; clock: Clock },
  ) {
    const { sources, clock } = uses;
    this.feed = new DriveFeed(config, sources);
    this.commissioning = new Commissioning(this.feed, clock, () => monitor.parts.peakRatingNm);
    this.product = config.product && new Product(config.product.from, sources);
    this.health = new SignalHealth(this.feed, config.maxGap);
    this.wallOffsetMs = clock.wallMs() - 1000 * clock.monotonicS();
  }

  /** Of an outage that goes on. The monitor books it when the samples return. */
  get unbookedGapS(): number {
    const silentS = this.outages?.silentForS(this.uses.clock.monotonicS()) ?? 0;
    return silentS > Math.max(CERTAIN_OUTAGE_S, this.health.lostAfterS) ? silentS : 0;
  }

  /** As far as it is known yet. */
  get comingGap(): LateGap {
    return { atS: this.silenceEndedS, seconds: this.outages?.doubtfulS ?? 0 };
  }

  reads(source: Source): boolean {
    return this.feed.sides.has(source) || source === this.product?.source;
  }

  receive(source: Source, block: SampleBlock): Condition[] {
    const { feed, monitor } = this;
    const { clock } = this.uses;
    const nowS = clock.monotonicS();
    for (const side of feed.sides.get(source) ?? []) side.take(block, nowS);
    if (source !== feed.source) {
      this.product?.receive(source, block, nowS);
      return [];
    }
    const usedBefore = feed.torque.usedSamples;
    const saturatedBefore = feed.torque.counts[Quality.saturated];
    const samples = feed.samplesOf(block, this.commissioning.observe(block, nowS), nowS);
    // Stamps from before a restart have another origin.
    samples.clockRestarted ||= !this.hasReceived;
    this.hasReceived = true;
    this.unsaved = true;
    this.product?.receive(source, block, nowS, (sample) => monitor.clockAtEndOf({ ...samples, count: sample + 1 }));
    const endS = monitor.clockAtEndOf(samples);
    this.labels.arrived(clock.wallMs(), endS);
    this.outages ??= this.watchOutages(nowS, endS);
    const isTied = !samples.clockRestarted && (block.timeS !== null || block.numbered === true);
    if (!this.outages.isCatchingUp) this.silenceEndedS = monitor.clockS;
    this.outages.arrived(nowS, { clockS: endS, isUsed: feed.torque.usedSamples > usedBefore, isTied });
    monitor.add(samples);
    if (feed.torque.counts[Quality.saturated] > saturatedBefore)
      monitor.validity.addSaturation(endS, feed.torque.saturatedNm * this.config.torque.ratio);
    return [...monitor.parts.urgentConditions(), ...this.health.arrived(nowS, samples)];
  }

  watchSilence(): Condition[] {
    const { monitor, outages } = this;
    const nowS = this.uses.clock.monotonicS();
    this.watchWallClock();
    if (outages) {
      const clockBeforeS = monitor.clockS;
      const seconds = outages.takeGapS(nowS);
      this.addGap(seconds);
      if (seconds > 0) this.onLateGap?.({ atS: this.silenceEndedS, seconds });
      if (outages.silentForS(nowS) > Math.max(SHORTEST_STALL_S, 3 * this.feed.source.intervalS)) monitor.settle();
      this.unsaved ||= monitor.clockS !== clockBeforeS;
    }
    const lost = this.health.lost(nowS);
    if (lost?.active) monitor.finish();
    return lost ? [lost] : [];
  }

  conditions(): Condition[] {
    const ofLink = this.health.conditions(this.uses.clock.monotonicS());
    // With no sample since the start there is no news of the findings, so their alarms stay as they are.
    return this.hasReceived ? [...ofLink, ...this.monitor.signalConditions()] : ofLink;
  }

  status(): SignalStatus {
    return { ...this.health.status(this.uses.clock.monotonicS()), awaitsShunt: this.commissioning.awaitsShunt };
  }

  /** Before the monitor is saved, since a step of the wall clock may change its gaps. */
  save(): SignalState {
    const { clock } = this.uses;
    this.watchWallClock();
    this.unsaved = false;
    const unaccountedS = this.outages && this.outages.silentForS(clock.monotonicS()) + this.outages.doubtfulS;
    return {
      commissioning: this.commissioning.save(),
      accountedUntilMs: unaccountedS === null ? null : clock.wallMs() - 1000 * unaccountedS,
      clockJumps: this.downtime.jumps,
    };
  }

  /** After the monitor has been restored. False when the zero had to be given up. */
  restore({ commissioning, accountedUntilMs, clockJumps }: SignalState): boolean {
    const { clock } = this.uses;
    this.downtime.jumps = clockJumps;
    if (accountedUntilMs !== null) {
      this.labels.skip(this.monitor.clockS);
      this.bookJump(accountedUntilMs, clock.wallMs(), true);
      this.outages = this.watchOutages(clock.monotonicS(), this.monitor.clockS);
    }
    if (commissioning.takenWith !== this.commissioning.save().takenWith) this.monitor.validity.forgetLevels();
    return this.commissioning.restore(commissioning);
  }

  private watchWallClock(): void {
    const { clock } = this.uses;
    const wallMs = clock.wallMs();
    const stepMs = wallMs - 1000 * clock.monotonicS() - this.wallOffsetMs;
    this.wallOffsetMs += stepMs;
    if (this.outages && Math.abs(stepMs) > WALL_STEP_MS) this.bookJump(wallMs - stepMs, wallMs, false);
  }

  private bookJump(fromMs: number, toMs: number, atStart: boolean): void {
    const { seconds, sinceClockS } = this.downtime.jumped(fromMs, toMs, atStart, this.monitor.clockS);
    this.unsaved = true;
    if (seconds < 0) {
      this.monitor.retractGap(-seconds, sinceClockS);
    } else {
      this.addGap(seconds);
      this.outages?.skip(seconds);
    }
  }

  private addGap(seconds: number): void {
    this.monitor.addGap(seconds);
    this.labels.skip(seconds);
  }

  private watchOutages(nowS: number, clockS: number): Outages {
    return new Outages(nowS, clockS, () => {
      const { intervalS } = this.feed.source;
      const largestDelayS = Math.max(LARGEST_DELAY.seconds, LARGEST_DELAY.intervals * intervalS);
      return Math.min(this.config.maxGap ?? DEFAULT_GAP_INTERVALS * intervalS, largestDelayS);
    });
  }
}
