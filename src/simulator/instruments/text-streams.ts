/** Instruments that print lines unasked. */
import type { Plant } from '../plant.js';
import { type Batch, certificate, clamp, exponentFor, type Instrument, type Sensor, samplesIn } from './instrument.js';

const BATCH_S = 0.005;
/** A line end first proves to the reader that the line after it is whole. */
const greeting = '\r\n';

function printed({ count }: Batch, lineAt: (sample: number) => string, samplesPerLine = 1): Buffer {
  let text = '';
  for (let sample = 0; sample + samplesPerLine <= count; sample += samplesPerLine) text += `${lineAt(sample)}\r\n`;
  return Buffer.from(text, 'latin1');
}

/** Prints every channel to a millionth of its full scale or better. */
function fieldPrinter({ channels }: Plant): (batch: Batch, sample: number) => string {
  const decimals = channels.map(({ fullScale }) => Math.max(0, Math.min(12, -exponentFor(fullScale, 1e7))));
  return ({ values }, sample) => decimals.map((places, channel) => values[channel][sample].toFixed(places)).join(',');
}

export const lines: Instrument = {
  name: 'lines',
  over: 'stream',
  baudRate: 921_600,
  defaultRateHz: 1000,
  connectTo(plant): Sensor {
    const fieldsAt = fieldPrinter(plant);
    return {
      samplesPerBatch: samplesIn(BATCH_S, plant),
      greeting,
      measure: (batch) => printed(batch, (sample) => fieldsAt(batch, sample)),
      source: { format: 'lines', fields: plant.channels.map(({ name }) => name), rate: `${plant.rateHz} Hz` },
      channels: plant.channels.map(({ unit }) => ({ unit })),
    };
  },
};

/** Each line starts with a microcontroller's 32-bit count of microseconds. */
export const stampedLines: Instrument = {
  ...lines,
  name: 'stamped-lines',
  connectTo(plant): Sensor {
    const fieldsAt = fieldPrinter(plant);
    const wrapsAt = 2 ** 32;
    const stampOf = (sequence: number): number => Math.round((sequence * 1e6) / plant.rateHz) % wrapsAt;
    return {
      ...lines.connectTo(plant),
      measure: (batch) => printed(batch, (sample) => `${stampOf(batch.sequence + sample)},${fieldsAt(batch, sample)}`),
      source: {
        format: 'lines',
        fields: ['time', ...plant.channels.map(({ name }) => name)],
        time: { field: 'time', unit: 'us', wrapsAt },
        rate: `${plant.rateHz} Hz`,
      },
    };
  },
};

export const hx711: Instrument = {
  name: 'hx711',
  over: 'stream',
  baudRate: 57_600,
  defaultRateHz: 80,
  connectTo(plant): Sensor {
    const prefix = 'HX711 reading:';
    const mostCounts = 2 ** 23 - 1;
    const scale = Number(`1e${exponentFor(plant.channels[0].fullScale, mostCounts)}`);
    return {
      samplesPerBatch: samplesIn(BATCH_S, plant),
      greeting,
      measure: (batch) =>
        printed(batch, (sample) => `${prefix} ${clamp(Math.round(batch.values[0][sample] / scale), mostCounts)}`),
      source: { format: 'lines', prefix, fields: ['torque'], rate: `${plant.rateHz} Hz` },
      channels: [{ unit: 'Nm', scale }],
    };
  },
};

const DATUM_MV_PER_V = 1.756;

export const datumM425: Instrument = {
  name: 'datum-m425',
  over: 'stream',
  baudRate: 921_600,
  defaultRateHz: 1000,
  connectTo(plant): Sensor {
    const { rateHz, channels } = plant;
    const samplesPerLine = rateHz > 2000 ? 10 : rateHz > 400 ? 5 : 1;
    const lineAt = ({ values: [torqueNm, speedRpm] }: Batch, first: number): string => {
      const signals = Array.from(torqueNm.subarray(first, first + samplesPerLine), (value) =>
        ((value / channels[0].fullScale) * DATUM_MV_PER_V).toFixed(5),
      );
      const body = `ZR,${signals.join(',')},${Math.abs(speedRpm[first] || 0).toFixed(1)},`;
      // The real last field is not described well enough to copy. This is the XOR of NMEA 0183.
      const checksum = Buffer.from(body).reduce((sum, byte) => sum ^ byte);
      return `$${body}${checksum.toString(16).toUpperCase().padStart(2, '0')}`;
    };
    return {
      samplesPerBatch: samplesPerLine * Math.ceil(samplesIn(BATCH_S, plant) / samplesPerLine),
      greeting,
      measure: (batch) => printed(batch, (sample) => lineAt(batch, sample), samplesPerLine),
      source: { format: 'datum-m425', rate: `${rateHz} Hz` },
      channels: [certificate(DATUM_MV_PER_V, channels[0].fullScale), { unit: 'rpm' }],
    };
  },
};
