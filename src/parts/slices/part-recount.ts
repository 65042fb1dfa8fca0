import type { WeighedBlock } from '../../analysis/duty.js';
import { larger } from '../../analysis/figures.js';
import { WINDOW_S } from '../../analysis/frames/moving-mean.js';
import type { ClosedCycles, Cycle } from '../../analysis/rainflow-counter.js';
import type { DemandState, FittedPartState } from '../../messages/saved-state.js';
import type { PartSlice, Slice } from '../../messages/slice.js';
import { DemandMeter } from '../monitor/demand-meter.js';
import { PartRecord } from '../monitor/part-record.js';
import { WorstDemand } from '../monitor/worst-demand.js';
import type { RatedPart } from '../rated-part.js';
import { FATIGUE_LIFE } from '../wear/lives.js';
import { savedLife, withLife } from '../wear/part-life.js';
import { LifeRecount, type Rescaling } from './life-recount.js';
import { offerCycle } from './part-slice-sum.js';

/** The lasting figures of a moment look back over some seconds, so those just after a corrected stretch still hold it. */
export interface Wake {
  /** The corrected means of the last 10 s. null: fewer have been measured. Undefined: the slice is too long to tell. */
  means: { nominalNm: number; steadyNm: number } | null | undefined;
}

/** A slice, once it is corrected, on its way through a recount. */
export interface Entry {
  slice: Slice;
  rescaling: Rescaling | undefined;
  wake: Wake | undefined;
  /** The night or weekend without a signal that came before it. */
  restS: number;
  /** The cycles at a spike that its reversals closed. */
  ofSpikes: Cycle[];
  /** The largest |torque| that counts so far. A period of format 1 may hold a cycle that began at a larger, struck one. */
  peakNm: number;
}

/** Slices that end within this of a moment end at it. */
const SAME_S = 1e-6;

function scaledDemand<Figures extends DemandState>(demand: Figures, factor: number): Figures {
  const scaled: DemandState = { ...demand };
  for (const name in scaled) if (name.endsWith('Nm')) scaled[name] *= factor;
  return scaled as Figures;
}

/** Holds a demand to what the slice's own samples can have caused. */
function withinSlice(
  demand: DemandState,
  slice: Slice,
  [torque, speed]: PartSlice['gear'],
  { means }: Wake,
): DemandState {
  const peakNm = torque * Math.max(slice.maxNm, -slice.minNm);
  const swingNm = (torque * (slice.maxNm - slice.minNm)) / 2;
  const most: DemandState = {
    nominalNm: peakNm,
    steadyNm: peakNm,
    vibratoryNm: swingNm,
    speedRpm: speed * (slice.topSpeedRpm ?? 0),
  };
  const own = { ...demand };
  for (const name in most) if (name in own) own[name] = Math.min(own[name], most[name]);
  if ('peakNm' in own) own.peakNm = peakNm;
  if (means === undefined || !('nominalNm' in own)) return own;
  if (means !== null) return { ...own, ...scaledDemand(means, torque) };
  return 'peakNm' in own ? own : {};
}

/** The lives and worst moments of one fitted part, worked out again from slices. */
export class PartRecount {
  private readonly record: PartRecord;
  private readonly lives: LifeRecount[];
  private readonly worst: WorstDemand;
  private topSpeedRpm = Number.NaN;
  private nearResonanceS = 0;
  private spikeDamage = 0;

  /** It goes on from the `earlier` state of the same account, as far as that is of what is fitted now. */
  constructor(
    private readonly part: RatedPart,
    private readonly present: FittedPartState,
    earlier: { state: FittedPartState; clockS: number } | undefined,
  ) {
    this.record = new PartRecord(part);
    this.record.restore(present.record);
    this.worst = new WorstDemand(part);
    const startOf = (sinceS: number | null): FittedPartState | undefined =>
      earlier && isAfter(earlier.clockS, sinceS) ? earlier.state : undefined;
    this.lives = part.wear.map((wear) => {
      const { sinceS } = this.record.startOf(wear);
      const start = startOf(sinceS);
      const known = start?.account?.editions.at(-1)?.number ?? 0;
      const editions = (present.account?.editions ?? []).filter(
        ({ rule, number, untilS }) => rule === wear.rule && number > known && isAfter(untilS, sinceS),
      );
      return new LifeRecount(wear, part, (sinceS ?? 1) > 0, editions, start && savedLife(start, wear));
    });
    const start = startOf(this.record.whole.sinceS);
    if (!start || !earlier) return;
    this.spikeDamage = start.record.spikeDamage ?? 0;
    this.offer(start.worst, earlier.clockS);
    ({ topSpeedRpm: this.topSpeedRpm, nearResonanceS: this.nearResonanceS } = this.demandMeter(start));
  }

  advanceTo(clockS: number, open: () => Cycle[]): void {
    for (const life of this.lives) life.advanceTo(clockS - SAME_S, open);
  }

  enter({ slice, rescaling, wake, restS, ofSpikes, peakNm }: Entry, residue: WeighedBlock, closed: ClosedCycles): void {
    const own = slice.parts[this.present.account?.key ?? ''];
    const { clockS } = slice;
    if (!own || !isAfter(clockS, this.record.whole.sinceS)) return;
    this.topSpeedRpm = larger(this.topSpeedRpm, own.gear[1] * (slice.topSpeedRpm ?? Number.NaN));
    this.nearResonanceS += own.nearResonanceS;
    for (const life of this.lives) {
      const pace = own.lives[life.wear.rule];
      if (!pace || !isAfter(clockS, this.record.startOf(life.wear).sinceS)) continue;
      const tally = own.tallies?.[life.wear.rule];
      // Then it is the life of another family, which the part was of for a time.
      if (life.hasTally !== (tally !== undefined)) continue;
      if (restS > 0) life.rest(restS);
      if (tally) {
        life.enterTally(pace, tally, { levels: slice.levels ?? [], factor: rescaling?.factor ?? 1 });
        continue;
      }
      if (life.wear.rule === FATIGUE_LIFE.rule)
        this.spikeDamage += life.spikeDamage(pace[0], (own.spikeDamage ?? 0) / pace[0], rescaling, ofSpikes);
      const cycle = life.enter(
        rescaling ? pace : life.within(pace, peakNm, slice.closed[0]),
        rescaling,
        residue,
        closed,
      );
      if (!cycle || !this.isMarked('', clockS)) continue;
      // The part may have had another share of the torque then.
      offerCycle(this.part, this.worst, scaledDemand(cycle, own.gear[0] / this.part.torqueFactor));
    }
    const worst: PartSlice['worst'] = {};
    for (const rule in own.worst) {
      const demand = scaledDemand(own.worst[rule], rescaling?.factor ?? 1);
      if (demand.topSpeedRpm > this.topSpeedRpm) demand.topSpeedRpm = this.topSpeedRpm;
      if (demand.cycleAmplitudeNm > own.gear[0] * peakNm) demand.cycleAmplitudeNm = own.gear[0] * peakNm;
      worst[rule] = wake ? withinSlice(demand, slice, own.gear, wake) : demand;
    }
    this.offer(worst, clockS);
  }

  /** `latestFactor` is what the latest seconds were corrected by: 0 if they are struck, or not all alike. */
  result(latestFactor: number): FittedPartState {
    const { present } = this;
    const demand = this.demandMeter(present);
    demand.topSpeedRpm = this.topSpeedRpm;
    demand.nearResonanceS = this.nearResonanceS;
    if (latestFactor !== 1) demand.inheritedS = WINDOW_S;
    const last = latestFactor === 0 ? {} : scaledDemand(present.last, latestFactor);
    if (this.topSpeedRpm >= 0) last.topSpeedRpm = this.topSpeedRpm;
    const state = {
      ...present,
      record: { ...present.record, spikeDamage: this.spikeDamage },
      demand: demand.save(),
      worst: this.worst.save(),
      last,
    };
    return this.lives.reduce(
      (more, life) => withLife(more, life.wear, life.save(savedLife(present, life.wear))),
      state,
    );
  }

  private offer(worst: PartSlice['worst'], clockS: number): void {
    this.worst.restore(Object.fromEntries(Object.entries(worst).filter(([rule]) => this.isMarked(rule, clockS))));
  }

  /** Whether a moment still counts for a rule's worst-so-far mark. */
  private isMarked(rule: string, clockS: number): boolean {
    return isAfter(clockS, this.record.markedSinceS(rule)) && isAfter(clockS, this.present.account?.inspectedS ?? -1);
  }

  private demandMeter({ demand }: FittedPartState): DemandMeter {
    const meter = new DemandMeter(this.part, false);
    meter.restore(demand);
    return meter;
  }
}

/** What has had no sample yet has no `sinceS`. */
function isAfter(clockS: number, sinceS: number | null): boolean {
  return sinceS !== null && clockS > sinceS + SAME_S;
}
