/** Instruments that answer a command with their newest reading. */
import { findUnit } from '../../signal/units.js';
import type { Plant } from '../plant.js';
import { clamp, type Instrument, type Sensor, samplesIn } from './instrument.js';

function answering(
  plant: Plant,
  commands: string[],
  reply: (torqueNm: number, speedRpm: number) => string,
): Pick<Sensor, 'samplesPerBatch' | 'measure' | 'answer'> {
  let [torqueNm, speedRpm] = [Number.NaN, 0];
  return {
    samplesPerBatch: samplesIn(0.001, plant),
    measure({ values, count }): Buffer | undefined {
      torqueNm = values[0][count - 1];
      speedRpm = values[1][count - 1] || 0;
      return undefined;
    },
    answer: (command) =>
      commands.includes(command) && !Number.isNaN(torqueNm) ? reply(torqueNm, speedRpm) : undefined,
  };
}

export const magtrol: Instrument = {
  name: 'magtrol',
  over: 'stream',
  baudRate: 19_200,
  defaultRateHz: 1000,
  connectTo(plant): Sensor {
    const [unit, unitNm] = plant.channels[0].fullScale > 9999 ? ['kNm', 1000] : ['Nm', 1];
    return {
      ...answering(plant, ['OD', 'OD1'], (torqueNm, speedRpm) => {
        // The panel shows four digits and a point, wherever that falls.
        const shown = Math.min(9999, Math.abs(torqueNm) / unitNm);
        const digits = [3, 2, 1].map((places) => shown.toFixed(places)).find(({ length }) => length === 5);
        const speed = Math.abs(speedRpm).toFixed(0).padStart(5);
        return `S${speed}T${digits ?? `${shown.toFixed(0)}.`}${torqueNm < 0 ? 'L' : 'R'}\r\n`;
      }),
      source: { format: 'magtrol', pollEvery: '20 ms' },
      channels: [{ unit }, { unit: 'rpm' }],
    };
  },
};

const ADAM_VOLTS = 5;

/** An input module on the ±5 V outputs of an amplifier. */
export const adam: Instrument = {
  name: 'adam',
  over: 'stream',
  baudRate: 9600,
  defaultRateHz: 1000,
  connectTo(plant): Sensor {
    const channels = plant.channels.slice(0, 2).map(({ unit, fullScale }) => ({ unit, scale: fullScale / ADAM_VOLTS }));
    const volts = (value: number, channel: number): string =>
      `${value < 0 ? '-' : '+'}${Math.abs(clamp(value / channels[channel].scale, ADAM_VOLTS)).toFixed(4)}`;
    return {
      ...answering(plant, ['#01'], (torqueNm, speedRpm) => `>${volts(torqueNm, 0)}${volts(speedRpm, 1)}\r`),
      source: {
        format: 'lines',
        pollCommand: '#01',
        pollEvery: '50 ms',
        prefix: '>',
        separator: 'sign',
        fields: ['torque', 'speed'],
      },
      channels,
    };
  },
};

export const himmelstein: Instrument = {
  name: 'himmelstein',
  over: 'stream',
  baudRate: 115_200,
  defaultRateHz: 1000,
  connectTo(plant): Sensor {
    const unit = 'lbf-in';
    const unitNm = findUnit(unit)?.factor ?? Number.NaN;
    return {
      ...answering(plant, ['DC'], (torqueNm) => `${(torqueNm / unitNm).toFixed(2)}\r`),
      source: { format: 'lines', pollCommand: 'DC', pollEvery: '20 ms', fields: ['torque'] },
      channels: [{ unit }],
    };
  },
};
