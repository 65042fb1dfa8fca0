import { widthToHold } from '../../../analysis/class-axis.js';
import { integralsOf } from '../../../analysis/load-totals.js';
import { type ClosedCycles, type Cycle, RainflowCounter } from '../../../analysis/rainflow-counter.js';
import { withFewCycles } from '../../../analysis/slices/cycle-list.js';
import { LoadCellSum } from '../../../analysis/slices/load-cells.js';
import { SightingSum } from '../../../analysis/slices/sightings.js';
import { TorqueLevelSum } from '../../../analysis/slices/torque-levels.js';
import { SpikeCycles } from '../../../analysis/validity/spike-cycles.js';
import { Span, spanOf } from '../../../kernels/load/span.js';
import type { Slice } from '../../../messages/slice.js';
import type { RatedPart } from '../../../parts/rated-part.js';
import { PartSliceSum } from '../../../parts/slices/part-slice-sum.js';
import type { LoadBlock } from '../../../signal/block.js';

/** The list of cycles is merged down to `kept` whenever it has grown to `most`. */
const CYCLES = { most: 1024, kept: 512 };

/** Between zero and the highest torque of a slice. */
const LEAST_CLASSES = 16;

/** Times for reversals, which have none, by which every spike so far has been confirmed. */
export const afterAllSpikes = (count: number): Float64Array => new Float64Array(count).fill(Number.POSITIVE_INFINITY);

/** A slice while it grows, by samples or by shorter slices. */
export class SliceSum {
  readonly sightings = new SightingSum();
  private readonly spikes = new SpikeCycles();
  private startS: number | undefined;
  private readonly load = new LoadCellSum();
  private readonly levels: TorqueLevelSum | undefined;
  private readonly head = {
    ...{ fromMs: Number.POSITIVE_INFINITY, toMs: Number.NEGATIVE_INFINITY, clockS: 0, used: 0 },
    ...{ minNm: Number.POSITIVE_INFINITY, maxNm: Number.NEGATIVE_INFINITY, topSpeedRpm: -1 },
  };
  private readonly sums: Slice['sums'] = {};
  private samples: Span | undefined;
  private readonly counter: RainflowCounter;
  private readonly closed: Slice['closed'] = [0, 0, 0];
  private cycles: number[] = [];
  private readonly parts: Map<string, PartSliceSum>;

  /** Cycles above `gateNm` count. Those between `listedAboveNm` and it are only listed. `parts` are by their keys. */
  constructor(
    private readonly gateNm: number,
    readonly listedAboveNm: number,
    parts: Map<string, RatedPart>,
  ) {
    this.counter = new RainflowCounter(listedAboveNm);
    this.parts = new Map(Array.from(parts, ([key, part]) => [key, new PartSliceSum(part)]));
    if ([...this.parts.values()].some(({ hasTallies }) => hasTallies)) this.levels = new TorqueLevelSum();
  }

  get fromMs(): number {
    return this.head.fromMs;
  }

  cover(fromMs: number, toMs: number): void {
    this.head.fromMs = Math.min(this.head.fromMs, fromMs);
    this.head.toMs = Math.max(this.head.toMs, toMs);
  }

  /** The widths are those of the lifetime spectrum. A small signal gets finer classes, in case its unit was wrong. */
  addSamples(block: LoadBlock, widthNm: number, widthRpm: number): void {
    const { count, torqueNm } = block;
    const { head } = this;
    this.samples ??= new Span();
    const { samples } = this;
    samples.join(spanOf(block));
    head.used += count;
    head.minNm = samples.minNm;
    head.maxNm = samples.maxNm;
    head.topSpeedRpm = Math.max(-1, samples.topSpeedRpm);
    const ownWidthNm = widthToHold(samples.peakNm, LEAST_CLASSES);
    this.load.widenTo(
      Math.min(widthNm, ownWidthNm),
      Math.min(widthRpm, widthToHold(Math.max(0, head.topSpeedRpm), LEAST_CLASSES / 2)),
    );
    this.load.addSamples(block);
    this.levels?.addSamples(block, samples.peakNm);
    this.addClosed(this.counter.add(torqueNm, count), block.timeS);
  }

  /** Before the samples or the slice that they are in. */
  addSpikes(spikes: Slice['spikes'] = []): void {
    for (const spike of spikes) this.spikes.add(...spike);
  }

  addParts({ clockS, parts }: Pick<Slice, 'clockS' | 'parts'>): void {
    this.head.clockS = clockS;
    for (const key in parts) this.parts.get(key)?.add(parts[key]);
  }

  add(slice: Slice): void {
    const { head, sums, closed } = this;
    this.cover(slice.fromMs, slice.toMs);
    head.used += slice.used;
    head.minNm = Math.min(head.minNm, slice.minNm);
    head.maxNm = Math.max(head.maxNm, slice.maxNm);
    head.topSpeedRpm = Math.max(head.topSpeedRpm, slice.topSpeedRpm ?? -1);
    for (const name in slice.sums) sums[name] = (sums[name] ?? 0) + slice.sums[name];
    this.load.add(slice.load);
    this.levels?.add(slice.levels ?? []);
    closed[0] += slice.closed[0];
    closed[1] += slice.closed[1];
    closed[2] = Math.max(closed[2], slice.closed[2]);
    for (let i = 0; i < slice.cycles.length; i++) this.cycles.push(slice.cycles[i]);
    this.addParts(slice);
    this.startS ??= slice.startS;
    this.sightings.add(slice);
    this.addSpikes(slice.spikes);
    const { length } = slice.residue;
    this.addClosed(this.counter.add(new Float64Array(slice.residue), length), afterAllSpikes(length));
  }

  /** As it stands. It may grow on afterwards. */
  slice(): Slice {
    const { head, samples } = this;
    const { residue, extreme } = this.counter.save();
    const spikes = this.spikes.save();
    return {
      ...head,
      startS: this.startS ?? head.clockS - (samples?.timeS ?? 0),
      ...this.sightings.sum(),
      ...(spikes.length > 0 && { spikes }),
      sums: samples ? { ...integralsOf(samples), magnitude: samples.magnitude } : { ...this.sums },
      topSpeedRpm: head.topSpeedRpm < 0 ? null : head.topSpeedRpm,
      load: this.load.table(),
      ...(this.levels && { levels: this.levels.levels() }),
      gateNm: this.gateNm,
      closed: [...this.closed],
      cycles: this.cycles.slice(),
      residue: extreme === null ? residue : [...residue, extreme],
      parts: Object.fromEntries(Array.from(this.parts, ([key, part]) => [key, part.slice()])),
    };
  }

  private addClosed(cycles: ClosedCycles, timeS: Float64Array): void {
    const { length, fromNm, toNm, count } = cycles;
    const { closed, gateNm, parts } = this;
    const counted: Cycle[] = [];
    for (let i = 0; i < length; i++) {
      const range = Math.abs(toNm[i] - fromNm[i]);
      this.cycles.push(range, (fromNm[i] + toNm[i]) / 2, count[i]);
      if (range <= gateNm) continue;
      closed[0] += count[i];
      closed[1] += count[i] * (range * range) * (range * range) * range;
      if (range > closed[2]) closed[2] = range;
      if (parts.size > 0) counted.push({ fromNm: fromNm[i], toNm: toNm[i], count: count[i] });
    }
    const ofSpikes = this.spikes.closedIn(cycles, timeS);
    if (counted.length > 0) for (const part of parts.values()) part.addCycles(counted, ofSpikes);
    if (this.cycles.length > 3 * CYCLES.most) this.cycles = withFewCycles(this.cycles, CYCLES.kept, gateNm);
  }
}
