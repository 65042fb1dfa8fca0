import type { Vibration } from '../../messages/vibration.js';
import { CampbellMap, type CampbellState } from './campbell-map.js';
import { PowerAverage, type PowerAverageState } from './power-average.js';

export interface SpectraState {
  frequencies: PowerAverageState;
  orders: PowerAverageState;
  campbell: CampbellState;
}

/** The spectrum, the order spectrum and the Campbell map of one period. Periods merge into longer ones. */
export class Spectra {
  readonly frequencies: PowerAverage;
  readonly orders: PowerAverage;
  readonly campbell = new CampbellMap();

  constructor(memory?: number) {
    this.frequencies = new PowerAverage(memory);
    this.orders = new PowerAverage(memory);
  }

  get isEmpty(): boolean {
    return this.frequencies.averages === 0 && this.orders.averages === 0;
  }

  merge({ frequencies, orders, campbell }: SpectraState): void {
    this.frequencies.merge(frequencies);
    this.orders.merge(orders);
    this.campbell.merge(campbell);
  }

  save(): SpectraState {
    return { frequencies: this.frequencies.save(), orders: this.orders.save(), campbell: this.campbell.save() };
  }

  view(): Omit<Vibration, 'bands'> {
    const { frequencies, orders } = this;
    const shown = (average: PowerAverage): { averages: number; amplitudeNm: number[] } => ({
      averages: average.averages,
      amplitudeNm: average.amplitudes(),
    });
    return {
      spectrum: frequencies.averages > 0 ? { stepHz: frequencies.step, ...shown(frequencies) } : null,
      orders: orders.averages > 0 ? { stepOrder: orders.step, ...shown(orders) } : null,
      campbell: this.campbell.view(),
    };
  }
}
