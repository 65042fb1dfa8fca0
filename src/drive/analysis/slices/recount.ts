import { DutyWeigher, type WeighedBlock } from '../../../analysis/duty.js';
import { WINDOW_S } from '../../../analysis/frames/moving-mean.js';
import { LoadSpectrum } from '../../../analysis/load-spectrum.js';
import { LoadTotals } from '../../../analysis/load-totals.js';
import { Rainflow } from '../../../analysis/rainflow.js';
import { cyclesOf } from '../../../analysis/slices/cycle-list.js';
import { SightingSum } from '../../../analysis/slices/sightings.js';
import { FAULTS, type FaultName } from '../../../analysis/validity/findings.js';
import { SpikeCycles } from '../../../analysis/validity/spike-cycles.js';
import type { SignalValidity } from '../../../analysis/validity/validity.js';
import type { FittedPartState, MonitorState } from '../../../messages/saved-state.js';
import type { Slice } from '../../../messages/slice.js';
import { elapsedS } from '../../../parts/monitor/false-gaps.js';
import { ratePart } from '../../../parts/rated-part.js';
import { PartRecount, type Wake } from '../../../parts/slices/part-recount.js';
import { restOf } from '../../../parts/wear/due.js';
import { Sum } from '../../../signal/sum.js';
import { DriveMonitor, type MonitorSettings } from '../drive-monitor.js';
import { afterAllSpikes } from './slice-sum.js';

/** The mean of the last 10 s cannot be told from longer slices. */
const LONGEST_FINE_S = 2;
/** For this long the moments look back on earlier load: the moving mean, and the frame that it ends in. */
export const WAKE_S = WINDOW_S + 2;
/** Two clocks that were summed in different steps differ by rounding. */
const ROUNDING = 1e-12;

/** What a recount remembers of the latest seconds. */
export interface Trail {
  /** Of the slice before. */
  factor: number;
  /** The measured time for which the moments still look back on another factor. */
  wakeS: number;
  /** The parts' clock at the end of the latest slice that counts. */
  clockS?: number;
  /** The largest |torque|, spikes aside, since the levels were last forgotten. */
  levelNm?: number;
  /** Time, mean torque and mean |torque| of the latest slices that count, as far back as the moving mean looks. */
  means: [timeS: number, meanNm: number, magnitudeNm: number][];
}

/** A recount that is to go on: its result so far. */
export interface Subtotal {
  state?: MonitorState;
  trail?: Trail;
}

const total = ([high, low]: [number, number]): number => high + low;

/** A copy of a monitor with no frame in hand. Slices hold that frame, so it must not be counted beside them. */
export function atFrameEnd(settings: MonitorSettings, state: MonitorState): DriveMonitor {
  const monitor = new DriveMonitor(settings);
  monitor.restore(state);
  monitor.parts.endFrame();
  return monitor;
}

/** Adds up a drive's totals from slices, oldest first, each with the factor by which its torque is corrected. */
export class Recount {
  private readonly present: MonitorState;
  private readonly totals = new LoadTotals();
  private readonly spectrum: LoadSpectrum;
  private readonly rainflow: Rainflow;
  private readonly parts = new Map<string, PartRecount>();
  private readonly weigher = new DutyWeigher();
  private readonly covered = new Sum();
  private readonly validity: SignalValidity;
  private readonly sightings = new SightingSum();
  private readonly spikes = new SpikeCycles();
  private used = 0;
  private readonly trail: Trail;

  /** `present` says what is fitted and since when, and gives all that slices do not hold. */
  constructor(settings: MonitorSettings, present: MonitorState, start?: Subtotal) {
    const monitor = atFrameEnd(settings, present);
    this.present = monitor.save();
    this.validity = monitor.validity;
    this.spectrum = new LoadSpectrum(monitor.ceilingNm);
    this.rainflow = new Rainflow(monitor.gateNm, monitor.ceilingNm);
    this.trail = structuredClone(start?.trail) ?? { factor: 1, wakeS: 0, means: [] };
    if (start?.state) this.resume(start.state);
    for (const [id, state] of this.present.parts.parts) {
      if (!Object.hasOwn(settings.parts, id)) continue;
      const earlier = start?.state && accountIn(start.state, state);
      this.parts.set(id, new PartRecount(ratePart(settings.parts[id], settings.torqueAccuracy), state, earlier));
    }
  }

  /** Whether a slice with this factor would have to be corrected for what came before it. Shorter ones do that better. */
  isInWake(factor: number): boolean {
    return factor !== 0 && (factor !== this.trail.factor || this.trail.wakeS > 0);
  }

  /** A factor of 0 strikes the slice. A fault may come to light in a later slice than its own, so `factorAt` dates it. */
  enter(measured: Slice, factor: number, factorAt = (_timeMs: number): number => factor): void {
    this.enterSightings(measured, factor, factorAt);
    const wake = this.follow(measured, factor);
    if (factor === 0) return;
    const slice = factor === 1 ? measured : withTorqueTimes(measured, factor);
    const cycles = cyclesOf(slice.cycles, factor === 1 ? slice.gateNm * (1 - 1e-6) : slice.gateNm, factor);
    const rescaling =
      factor === 1 ? undefined : { factor, measured: cyclesOf(slice.cycles, slice.gateNm), corrected: cycles };
    this.used += slice.used;
    this.covered.add(slice.sums.timeS);
    this.totals.enter(slice, factor);
    this.spectrum.enter(slice, factor);
    this.rainflow.enter(slice, cycles, rescaling);

    for (const part of this.parts.values()) part.advanceTo(slice.clockS, () => this.rainflow.openCycles());
    const residue = this.blockOf(slice.residue);
    const closed = this.rainflow.add(residue);
    for (const [valueNm, confirmedS] of slice.spikes ?? []) this.spikes.add(factor * valueNm, confirmedS);
    const ofSpikes = this.spikes.closedIn(closed, afterAllSpikes(residue.count));
    const restS = restOf(elapsedS(this.present.parts.falseGaps ?? [], this.trail.clockS ?? slice.startS, slice.startS));
    this.trail.clockS = slice.clockS;
    const { minNm, maxNm } = this.totals.torque();
    const peakNm = Math.max(maxNm ?? 0, -(minNm ?? 0));
    for (const part of this.parts.values())
      part.enter({ slice, rescaling, wake, restS, ofSpikes, peakNm }, residue, closed);
  }

  /** `present`, with the figures of the slices. */
  result(): Required<Subtotal> {
    const { present, trail } = this;
    const latestFactor = trail.wakeS > 0 ? 0 : trail.factor;
    const parts = present.parts.parts.map(([id, state]): [string, FittedPartState] => {
      const part = this.parts.get(id);
      part?.advanceTo(Number.POSITIVE_INFINITY, () => this.rainflow.openCycles());
      return [id, part?.result(latestFactor) ?? state];
    });
    const measuredS = total(present.hold.coveredS);
    const struckS = measuredS - this.covered.value;
    Object.assign(this.validity, { peakNm: trail.levelNm ?? 0, measuredS: this.covered.value });
    const state: MonitorState = {
      ...present,
      struck: {
        samples: present.hold.used - this.used,
        seconds: Math.abs(struckS) > ROUNDING * measuredS ? struckS : 0,
      },
      totals: this.totals.save(),
      loadSpectrum: this.spectrum.save(),
      rainflow: this.rainflow.save(),
      validity: { ...this.validity.save(), seen: this.sightings.sum().seen ?? {}, spikes: this.spikes.save() },
      parts: { ...present.parts, parts },
    };
    return { state, trail };
  }

  private resume({ hold, struck, totals, loadSpectrum, rainflow, validity, parts }: MonitorState): void {
    this.trail.clockS ??= parts.meter.frame[0] ?? 0;
    this.trail.levelNm ??= Math.max(totals.maxNm ?? 0, -(totals.minNm ?? 0));
    if (validity) {
      this.sightings.add(validity);
      this.spikes.restore(validity.spikes);
    }
    this.used = hold.used - (struck?.samples ?? 0);
    this.covered.add(total(hold.coveredS) - (struck?.seconds ?? 0));
    this.totals.restore(totals);
    this.spectrum.restore(loadSpectrum);
    this.rainflow.restore(rainflow);
  }

  private enterSightings(slice: Slice, factor: number, factorAt: (timeMs: number) => number): void {
    const { trail } = this;
    this.sightings.add(slice, (name, sighting) => {
      // A spike is dated to the sample. The other faults are seen over a stretch, which ends in this slice.
      const own = name === 'spike' || factorAt(sighting.atMs) === 0 ? factorAt(sighting.atMs) : factor;
      if (FAULTS[name as FaultName]?.unit === 'Nm') sighting.size *= own;
      if (name === 'spike') sighting.detail *= own;
      return own > 0;
    });
    if (slice.forgotten?.includes('tooSmall')) trail.levelNm = 0;
    if (!slice.seen?.spike) trail.levelNm = Math.max(trail.levelNm ?? 0, factor * slice.maxNm, -factor * slice.minNm);
  }

  private follow({ sums }: Slice, factor: number): Wake | undefined {
    const { trail } = this;
    const isFirst = this.used === 0 && trail.factor === 1;
    if (factor !== trail.factor && !isFirst) trail.wakeS = WAKE_S;
    trail.factor = factor;
    if (factor === 0) return undefined;
    if (sums.timeS > 0)
      trail.means.push([sums.timeS, (factor * sums.torque) / sums.timeS, (factor * sums.magnitude) / sums.timeS]);
    let [leftS, impulse, magnitude, kept] = [WINDOW_S, 0, 0, 0];
    for (; kept < trail.means.length && leftS > 1e-9; kept++) {
      const [timeS, meanNm, magnitudeNm] = trail.means[trail.means.length - 1 - kept];
      impulse += Math.min(leftS, timeS) * meanNm;
      magnitude += Math.min(leftS, timeS) * magnitudeNm;
      leftS -= timeS;
    }
    trail.means.splice(0, trail.means.length - kept);
    if (trail.wakeS <= 0) return undefined;
    trail.wakeS -= sums.timeS;
    if (sums.timeS > LONGEST_FINE_S) return { means: undefined };
    return { means: leftS > 1e-9 ? null : { nominalNm: magnitude / WINDOW_S, steadyNm: Math.abs(impulse) / WINDOW_S } };
  }

  /** Reversals, as samples that hold no time. */
  private blockOf(reversals: number[]): WeighedBlock {
    const count = reversals.length;
    const zeros = new Float64Array(count);
    const columns = { timeS: zeros, holdS: zeros, speedRpm: zeros, torqueNm: Float64Array.from(reversals) };
    return this.weigher.weigh({ count, intervalS: 0, gapBeforeS: 0, ...columns, inputs: new Map() });
  }
}

/** The sums and tables are scaled as they are entered. */
function withTorqueTimes(slice: Slice, factor: number): Slice {
  const residue = slice.residue.map((torqueNm) => factor * torqueNm);
  return { ...slice, minNm: factor * slice.minNm, maxNm: factor * slice.maxNm, residue };
}

function accountIn(
  { parts }: MonitorState,
  { account }: FittedPartState,
): { state: FittedPartState; clockS: number } | undefined {
  const found = parts.parts.find(([, state]) => state.account?.key === account?.key);
  return found && { state: found[1], clockS: parts.meter.frame[0] ?? 0 };
}
