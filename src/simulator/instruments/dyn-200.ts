import { modbusCrc } from '../../sources/crc16.js';
import { clamp, exponentFor, type Instrument, type Sensor, samplesIn } from './instrument.js';

const FRAME_BYTES = 6;
const NEGATIVE = 0x8000;

export const dyn200Stream: Instrument = {
  name: 'dyn-200',
  over: 'stream',
  baudRate: 115_200,
  defaultRateHz: 1000,
  connectTo(plant): Sensor {
    const scale = Number(`1e${exponentFor(plant.channels[0].fullScale, 0xffff)}`);
    return {
      samplesPerBatch: samplesIn(0.005, plant),
      measure({ values: [torqueNm, speedRpm], count }): Buffer | undefined {
        const bytes = Buffer.alloc(count * FRAME_BYTES);
        let at = 0;
        // The stream has no code for "no value", so such a sample is not sent.
        for (let i = 0; i < count; i++) {
          if (Number.isNaN(torqueNm[i])) continue;
          const counts = clamp(Math.round(torqueNm[i] / scale), 0xffff);
          const rpm = Math.min(NEGATIVE - 1, Math.round(Math.abs(speedRpm[i] || 0)));
          bytes.writeUInt16BE(Math.abs(counts), at);
          bytes.writeUInt16BE(rpm | (counts < 0 ? NEGATIVE : 0), at + 2);
          at = bytes.writeUInt16LE(modbusCrc(bytes, at, at + 4), at + 4);
        }
        return bytes.subarray(0, at);
      },
      source: { format: 'dyn-200', rate: `${plant.rateHz} Hz` },
      channels: [{ unit: 'Nm', scale }, { unit: 'rpm' }],
    };
  },
};

const Address = { torque: 0x00, speed: 0x02, power: 0x04, torqueDecimals: 0x08, speedDecimals: 0x20, end: 0x22 };
const MOST_INT32 = 2 ** 31 - 1;

export const dyn200Modbus: Instrument = {
  name: 'dyn-200',
  over: 'modbus',
  baudRate: 38_400,
  stopBits: 2,
  defaultRateHz: 1000,
  connectTo(plant): Sensor {
    const decimals = Math.max(0, Math.min(4, -exponentFor(plant.channels[0].fullScale, 1e7)));
    const registers = Buffer.alloc(2 * Address.end);
    const write = (address: number, value: number): number =>
      registers.writeInt32BE(clamp(Math.round(value), MOST_INT32), 2 * address);
    write(Address.torqueDecimals, decimals);
    write(Address.speedDecimals, 1);
    return {
      samplesPerBatch: samplesIn(0.001, plant),
      measure({ values, count }): Buffer | undefined {
        const [torqueNm, rpm] = [values[0][count - 1], Math.abs(values[1][count - 1] || 0)];
        if (Number.isNaN(torqueNm)) return undefined;
        write(Address.torque, torqueNm * 10 ** decimals);
        write(Address.speed, rpm * 10);
        write(Address.power, (Math.abs(torqueNm) * rpm * Math.PI) / 30);
        return undefined;
      },
      registers: () => registers,
      source: { format: 'dyn-200', pollEvery: '20 ms' },
      channels: [{ unit: 'Nm' }, { unit: 'rpm' }],
    };
  },
};
