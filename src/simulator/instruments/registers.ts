import { type Instrument, type Sensor, samplesIn } from './instrument.js';

/** A PLC or input module that holds the newest value of each channel as a float32. */
export const registers: Instrument = {
  name: 'registers',
  over: 'modbus',
  baudRate: 115_200,
  defaultRateHz: 1000,
  connectTo(plant): Sensor {
    const { channels } = plant;
    const table = Buffer.alloc(4 * channels.length);
    const described = channels.map(({ name }, i) => [name, { address: 2 * i, type: 'float32', order: 'ABCD' }]);
    return {
      samplesPerBatch: samplesIn(0.001, plant),
      measure({ values, count }): Buffer | undefined {
        for (const channel of channels.keys()) table.writeFloatBE(values[channel][count - 1], 4 * channel);
        return undefined;
      },
      registers: () => table,
      source: { pollEvery: '10 ms', registers: Object.fromEntries(described) },
      channels: channels.map(({ unit }) => ({ unit })),
    };
  },
};
