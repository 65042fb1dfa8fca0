import { Spectra, type SpectraState } from '../../analysis/vibration/spectra.js';
import type { TimeSpan } from '../../signal/time-span.js';
import type { StoreReader } from '../reader.js';
import { cuts, factorOf, readEffects } from '../tables/corrections.js';
import { type PeriodKind, readPeriods } from '../tables/periods.js';
import { bytesOf, floatsOf } from './floats.js';

function merged(states: SpectraState[]): Spectra {
  const spectra = new Spectra();
  for (const state of states) spectra.merge(state);
  return spectra;
}

/** A row is the length of its JSON, the JSON with a length in the place of each `power`, and then those numbers. */
export const SPECTRA: PeriodKind<SpectraState> = {
  name: 'spectra',
  hours: 48,
  days: 48,
  encode(state): Uint8Array {
    const columns: Uint8Array[] = [];
    const json = JSON.stringify(state, (_, value: unknown) => {
      if (!(value instanceof Float32Array)) return value;
      columns.push(bytesOf(value));
      return value.length;
    });
    const text = Buffer.from(json.padEnd(4 * Math.ceil(json.length / 4)));
    return Buffer.concat([bytesOf(Float32Array.of(text.length)), text, ...columns]);
  },
  decode(content): SpectraState {
    const numbers = floatsOf(content);
    let at = 1 + numbers[0] / 4;
    return JSON.parse(Buffer.from(content.subarray(4, 4 * at)).toString(), (key, value: number) => {
      if (key !== 'power') return value;
      at += value;
      return numbers.subarray(at - value, at);
    });
  },
  sum: (states) => merged(states).save(),
};

function scaled({ frequencies, orders, campbell }: SpectraState, factor: number): SpectraState {
  const times = <Lines extends { power: Float32Array }>(lines: Lines): Lines => ({
    ...lines,
    power: lines.power.map((power) => power * factor ** 2),
  });
  const rows = campbell.rows.map(([speedClass, row]): (typeof campbell.rows)[number] => [speedClass, times(row)]);
  return { frequencies: times(frequencies), orders: times(orders), campbell: { ...campbell, rows } };
}

/** An average cannot be taken apart, so a row in which a correction ends is left out, where it has no finer ones. */
export function readSpectra(store: StoreReader, drive: string, span: TimeSpan): TimeSpan & { spectra: Spectra } {
  const effects = readEffects(store, drive);
  const corrected = (state: SpectraState, row: TimeSpan): SpectraState[] | undefined => {
    const factor = factorOf(effects, row);
    if (effects.some((effect) => cuts(effect, row))) return undefined;
    return factor === 0 ? [] : [factor === 1 ? state : scaled(state, factor)];
  };
  const { entries, ...widened } = readPeriods(store, SPECTRA, drive, span, corrected);
  return { ...widened, spectra: merged(entries) };
}
