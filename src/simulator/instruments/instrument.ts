/** What a simulated instrument is made of. Instruments are pure: samples and requests in, bytes out. */
import type { Plant } from '../plant.js';

/** The samples of one frame, or of a few lines. The arrays are only lent. */
export interface Batch {
  values: Float64Array[];
  count: number;
  /** The number of the first sample since the instrument started. */
  sequence: number;
  bootId: number;
  gauge: 'measuring' | 'shunt' | 'broken';
}

/** An instrument that is connected to a plant. */
export interface Sensor {
  samplesPerBatch: number;
  /** Returns the bytes that it sends unasked. */
  measure(batch: Batch): Buffer | undefined;
  /** Sent first on every connection. */
  greeting?: string;
  /** The answer to one line of text. */
  answer?(command: string): string | undefined;
  /** Two bytes for each Modbus register, from address 0. */
  registers?(): Buffer;
  /** Its registers keep every sample for a while, and not only the newest. */
  isBuffered?: boolean;
  /** The keys that a gateway needs in its source, beside those of the link. */
  source: Record<string, unknown>;
  /** For each of the plant's channels that it sends: the keys that turn it back into the plant's unit. */
  channels: ChannelKeys[];
}

interface ChannelKeys {
  unit?: string;
  scale?: number;
  points?: { raw: number; torque: string }[];
}

export interface Instrument {
  /** The value of `--format`. */
  name: string;
  over: 'stream' | 'modbus';
  baudRate: number;
  stopBits?: 2;
  defaultRateHz: number;
  /** For an instrument that has only these. */
  ratesHz?: number[];
  /** It can tell of a shunt and of a broken gauge. */
  hasGaugeStatus?: boolean;
  connectTo(plant: Plant): Sensor;
}

/** The smallest power of ten, as its exponent, with which `fullScale` takes no more than so many counts. */
export function exponentFor(fullScale: number, mostCounts: number): number {
  return Math.ceil(Math.log10(fullScale / mostCounts));
}

export function clamp(value: number, most: number): number {
  return Math.max(-most, Math.min(most, value));
}

export function samplesIn(seconds: number, { rateHz }: Plant): number {
  return Math.max(1, Math.round(seconds * rateHz));
}

/** The keys for a sensor whose certificate gives `raw` at the torque `atNm`. */
export function certificate(raw: number, atNm: number): ChannelKeys {
  return {
    points: [
      { raw: 0, torque: '0 Nm' },
      { raw, torque: `${atNm} Nm` },
    ],
  };
}
