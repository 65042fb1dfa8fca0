import {
  ChannelFlag,
  CRC_BYTES,
  Descriptor,
  Header,
  largestCount,
  MOST_EXPONENT,
  Ring,
} from '../../sources/formats/stator-layout.js';
import type { Plant } from '../plant.js';
import { encodeStatorFrame } from '../stator-encoder.js';
import { StatorRing } from '../stator-ring.js';
import { type Batch, clamp, exponentFor, type Instrument, type Sensor, samplesIn } from './instrument.js';

const FRAME_S = 0.02;
const MOST_SAMPLES = 1000;
const WIDTH = 4;
/** The counts of a 24-bit converter. */
const MOST_COUNTS = 2 ** 23;
/** The shunt's step, as a share of full scale. */
const SHUNT = 0.1;
const SLOTS = 256;

function sending({ channels, rateHz }: Plant): Pick<Sensor, 'source' | 'channels'> & { encode(batch: Batch): Buffer } {
  const described = channels.map(({ unit, fullScale }) => {
    const exponent = clamp(exponentFor(fullScale, MOST_COUNTS), MOST_EXPONENT);
    const counts = Math.min(largestCount(WIDTH), Math.round(fullScale / 10 ** exponent));
    return { width: WIDTH, unit, exponent, fullScale: counts } as const;
  });
  return {
    encode({ values, count, sequence, bootId, gauge }): Buffer {
      const torqueNm = gauge === 'shunt' ? values[0].map((value) => value + SHUNT * channels[0].fullScale) : values[0];
      const flags = { measuring: 0, shunt: ChannelFlag.shunt, broken: ChannelFlag.fault }[gauge];
      const wander = Math.sin(sequence / rateHz / 7);
      return encodeStatorFrame({
        bootId,
        sequence,
        rateHz,
        samples: count,
        channels: described.map((channel, i) =>
          i === 0 ? { ...channel, flags, values: torqueNm } : { ...channel, values: values[i] },
        ),
        linkQuality: Math.round(96 + 2 * wander),
        supplyMv: Math.round(5020 + 15 * wander),
        temperatureDeciC: 415,
      });
    },
    source: { format: 'stator', fields: channels.map(({ name }) => name) },
    channels: channels.map(({ unit }) => ({ unit })),
  };
}

export const statorStream: Instrument = {
  name: 'stator',
  over: 'stream',
  baudRate: 921_600,
  defaultRateHz: 1000,
  hasGaugeStatus: true,
  connectTo(plant): Sensor {
    const { encode, ...keys } = sending(plant);
    return { ...keys, samplesPerBatch: Math.min(MOST_SAMPLES, samplesIn(FRAME_S, plant)), measure: encode };
  },
};

export const statorModbus: Instrument = {
  ...statorStream,
  over: 'modbus',
  connectTo(plant): Sensor {
    const { encode, ...keys } = sending(plant);
    const channels = plant.channels.length;
    const room = 2 * Ring.mostSlotRegisters - Ring.numberBytes - Header.bytes - channels * Descriptor.bytes - CRC_BYTES;
    let ring = new StatorRing(0, SLOTS);
    return {
      ...keys,
      samplesPerBatch: Math.min(Math.floor(room / (channels * WIDTH)), samplesIn(FRAME_S, plant)),
      measure(batch): Buffer | undefined {
        if (batch.sequence === 0) ring = new StatorRing(batch.bootId, SLOTS);
        ring.publish(encode(batch));
        return undefined;
      },
      registers: () => ring.registers,
      isBuffered: true,
    };
  },
};
