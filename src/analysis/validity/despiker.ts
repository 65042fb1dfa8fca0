import type { DriveSamples } from '../../signal/block.js';
import { formatTorque } from '../../signal/format.js';
import { SPIKE_DELAY, SpikeFinder } from './spike-finder.js';
import { canShowSpikes, type ValiditySettings } from './validity.js';

/** Passes samples on with their spikes rejected. A block waits until the samples after it have shown that it has none. */
export class Despiker {
  private leftOut = 0;
  private largestNm = 0;
  private readonly finder: SpikeFinder;
  private waiting: { first: number; samples: DriveSamples }[] = [];
  private seen = 0;

  constructor(
    private readonly settings: Pick<ValiditySettings, 'peakRatingNm' | 'modeHz' | 'dynamics'>,
    private readonly deliver: (samples: DriveSamples) => void,
  ) {
    this.finder = new SpikeFinder(settings.peakRatingNm);
  }

  add(lent: DriveSamples): void {
    const { count } = lent;
    const kept = (values: Float64Array): Float64Array => values.slice(0, count);
    const inputs = new Map([...lent.inputs].map(([name, values]) => [name, kept(values)]));
    const columns = { torqueNm: kept(lent.torqueNm), speedRpm: kept(lent.speedRpm), inputs };
    this.waiting.push({ first: this.seen, samples: { ...lent, ...columns, timeS: lent.timeS && kept(lent.timeS) } });
    this.finder.scan(lent.torqueNm, 0, count, (confirmedAt, { length }) => {
      if (!canShowSpikes(this.settings, lent.intervalS)) return;
      for (let back = 0; back < length; back++) this.reject(this.seen + confirmedAt - SPIKE_DELAY - back);
    });
    this.seen += count;
    this.release(this.seen - SPIKE_DELAY - 1);
  }

  finish(): void {
    this.release(this.seen);
  }

  remarks(): string[] {
    const { leftOut, largestNm } = this;
    const samples = leftOut === 1 ? '1 sample' : `${leftOut} samples`;
    return leftOut > 0
      ? [`--despike left out ${samples} of up to ${formatTorque(largestNm)}, which no figure holds`]
      : [];
  }

  private reject(sample: number): void {
    const block = this.waiting.findLast(({ first }) => first <= sample);
    if (!block) return;
    const { torqueNm } = block.samples;
    const at = sample - block.first;
    if (Math.abs(torqueNm[at]) > Math.abs(this.largestNm)) this.largestNm = torqueNm[at];
    torqueNm[at] = Number.NaN;
    this.leftOut++;
  }

  private release(end: number): void {
    const ready = this.waiting.filter(({ first, samples }) => first + samples.count <= end);
    this.waiting = this.waiting.slice(ready.length);
    for (const { samples } of ready) this.deliver(samples);
  }
}
