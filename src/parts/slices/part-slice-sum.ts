import type { Cycle } from '../../analysis/rainflow-counter.js';
import type { PartSlice } from '../../messages/slice.js';
import { Demand } from '../demand.js';
import { severity, WorstDemand } from '../monitor/worst-demand.js';
import type { RatedPart } from '../rated-part.js';
import { judgesCycles } from '../rule.js';
import { FATIGUE_LIFE } from '../wear/lives.js';
import type { CycleDemand, Tally, WearMeter } from '../wear/wear.js';

export function offerCycle(part: RatedPart, worst: WorstDemand, cycle: CycleDemand | undefined): void {
  if (!cycle) return;
  const demand = new Demand({ ...part.constants, ...cycle });
  for (const [i, rule] of part.rules.entries())
    if (judgesCycles(rule)) worst.offer(i, demand, severity(part, rule, demand));
}

/** One part's share of a slice, while the slice grows. */
export class PartSliceSum {
  private readonly lives: PartSlice['lives'] = {};
  private readonly worst: WorstDemand;
  private nearResonanceS = 0;
  private spikeDamage = 0;
  /** By rule, for the lives that cycles wear. They only put a price on cycles, and measure nothing. */
  private readonly meters: [rule: string, meter: WearMeter][];
  private readonly joiners: [rule: string, tally: Tally][];
  private readonly tallies: Record<string, number[]> = {};

  constructor(private readonly part: RatedPart) {
    this.worst = new WorstDemand(part);
    const meters = part.wear.map((wear): [string, WearMeter] => [wear.rule, wear.meter(part, false)]);
    this.meters = meters.filter(([, meter]) => meter.residue);
    this.joiners = meters.flatMap(([rule, { tally }]): [string, Tally][] => (tally ? [[rule, tally]] : []));
  }

  get hasTallies(): boolean {
    return this.joiners.length > 0;
  }

  add({ lives, tallies, worst, nearResonanceS, spikeDamage = 0 }: PartSlice): void {
    this.spikeDamage += spikeDamage;
    for (const rule in lives) this.addPace(rule, ...lives[rule]);
    for (const [rule, joiner] of this.joiners) {
      const [earlier, later] = [this.tallies[rule], tallies?.[rule]];
      if (later) this.tallies[rule] = earlier ? joiner.join(earlier, later) : later;
    }
    this.worst.restore(worst);
    this.nearResonanceS += nearResonanceS;
  }

  addCycles(cycles: Cycle[], ofSpikes: Cycle[]): void {
    for (const [rule, meter] of this.meters) {
      this.addPace(rule, meter.costOf?.(0, cycles) || 0, 0, 0);
      if (rule === FATIGUE_LIFE.rule) this.spikeDamage += meter.costOf?.(0, ofSpikes) || 0;
      offerCycle(this.part, this.worst, meter.cycles?.worstOpen(cycles));
    }
  }

  slice(): PartSlice {
    const { part, lives, nearResonanceS, spikeDamage } = this;
    return {
      gear: [part.torqueFactor, part.speedFactor],
      lives: { ...lives },
      ...(this.hasTallies && { tallies: { ...this.tallies } }),
      worst: this.worst.save(),
      nearResonanceS,
      ...(spikeDamage > 0 && { spikeDamage }),
    };
  }

  private addPace(rule: string, wear: number, runningS: number, measuredS: number): void {
    const before = this.lives[rule] ?? [0, 0, 0];
    this.lives[rule] = [before[0] + wear, before[1] + runningS, before[2] + measuredS];
  }
}
