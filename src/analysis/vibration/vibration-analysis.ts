import type { VibrationState } from '../../messages/saved-state.js';
import type { Vibration } from '../../messages/vibration.js';
import type { LoadBlock } from '../../signal/block.js';
import type { Condition } from '../condition.js';
import { Band, bandAmplitude } from './band.js';
import { FrequencySegments, type Segment } from './frequency-segments.js';
import { OrderSegments } from './order-segments.js';
import type { VibrationSettings } from './settings.js';
import { Spectra } from './spectra.js';

/** The present spectrum is an exponential average over about this many segments. */
const PRESENT_SEGMENTS = 8;

export class VibrationAnalysis {
  /** Everything since the start, or since `takePeriod`. */
  period = new Spectra();
  private readonly present = new Spectra(PRESENT_SEGMENTS);
  private readonly bands: Map<string, Band>;
  private readonly orders: OrderSegments;
  private frequencies: FrequencySegments | undefined;

  constructor(private readonly settings: VibrationSettings) {
    this.bands = new Map(Object.entries(settings.bands).map(([name, band]) => [name, new Band(name, band)]));
    this.orders = new OrderSegments(settings.revolutions, (segment) => {
      this.period.orders.add(segment);
      this.present.orders.add(segment);
      this.measureBands('order', segment);
    });
  }

  /** Call before the first block, and when the rate changes. */
  setInterval(intervalS: number): void {
    this.frequencies = new FrequencySegments(intervalS, this.settings, (segment, speedRpm) => {
      this.period.frequencies.add(segment);
      this.period.campbell.add(segment, speedRpm);
      this.present.frequencies.add(segment);
      this.measureBands('Hz', segment);
    });
  }

  add(block: LoadBlock): void {
    this.frequencies?.add(block);
    this.orders.add(block);
  }

  finish(): void {
    if (this.present.frequencies.averages === 0) this.frequencies?.finishShort();
  }

  takePeriod(): Spectra {
    const { period } = this;
    this.period = new Spectra();
    return period;
  }

  /** The averages of a period, with the level that each band has in them. */
  viewOf(spectra: Spectra): Vibration {
    const bands = [...this.bands.values()].map((band) => {
      const { step, power } = (band.settings.unit === 'Hz' ? spectra.frequencies : spectra.orders).save();
      return band.level(bandAmplitude(band.settings, step, power));
    });
    return { ...spectra.view(), bands };
  }

  /** The last few segments, and the levels that the band alarms see. A map needs a period, so it is left out. */
  presentView(): Vibration {
    return { ...this.present.view(), bands: [...this.bands.values()].map((band) => band.level()) };
  }

  conditions(): Condition[] {
    return [...this.bands.values()].flatMap((band) => band.conditions());
  }

  save(): VibrationState {
    return Array.from(this.bands, ([name, band]) => [name, band.save()]);
  }

  restore(state: VibrationState): void {
    for (const [name, latest] of state) this.bands.get(name)?.restore(latest);
  }

  private measureBands(unit: 'Hz' | 'order', segment: Segment): void {
    for (const band of this.bands.values()) if (band.settings.unit === unit) band.add(segment);
  }
}
