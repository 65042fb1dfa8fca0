import { Quality } from '../../signal/block.js';
import type { DecoderOutput, SettingsOf } from '../decoder.js';
import { pollEvery } from '../formats/settings.js';
import { PolledSamples } from '../polled-samples.js';
import { ModbusFailure, type ModbusFormat, type ModbusReader, type Read, type RegisterRange } from './reader.js';

const settings = { pollEvery: pollEvery('20 ms') };

/** Torque, speed and power. The scale of power is disputed, so it is not used. */
const VALUES: RegisterRange = { table: 'holding', address: 0x00, count: 6 };
const TORQUE_DECIMALS = { address: 0x08, most: 4 };
const SPEED_DECIMALS = { address: 0x20, most: 3 };
/** The decimals can be changed at the front panel, which would scale every value by ten. */
const DECIMALS_HOLD_S = 2;

async function readDivisor(read: Read, { address, most }: typeof TORQUE_DECIMALS): Promise<number> {
  const decimals = (await read({ table: 'holding', address, count: 2 })).registers.readUInt32BE();
  if (decimals <= most) return 10 ** decimals;
  throw new ModbusFailure(
    'refused',
    `register ${address} holds ${decimals}, not 0 to ${most} decimals: is this a DYN-200?`,
  );
}

class Dyn200Reader implements ModbusReader {
  private readonly samples: PolledSamples;
  private divisors: { torque: number; speed: number; readS?: number } | undefined;

  constructor(pollEveryS: number, output: DecoderOutput) {
    this.samples = new PolledSamples(output, 2, pollEveryS);
  }

  async poll(read: Read): Promise<boolean> {
    const divisors = this.divisors ?? {
      torque: await readDivisor(read, TORQUE_DECIMALS),
      speed: await readDivisor(read, SPEED_DECIMALS),
    };
    const { registers, atS } = await read(VALUES);
    this.samples.buffer.set(0, registers.readInt32BE(0) / divisors.torque, Quality.good);
    this.samples.buffer.set(1, registers.readUInt32BE(4) / divisors.speed, Quality.good);
    this.samples.send(atS);
    divisors.readS ??= atS;
    this.divisors = atS - divisors.readS < DECIMALS_HOLD_S ? divisors : undefined;
    return false;
  }

  interrupt(): void {
    this.divisors = undefined;
  }
}

export const dyn200Modbus: ModbusFormat<SettingsOf<typeof settings>> = {
  name: 'dyn-200',
  description: 'DYN-200 torque sensor (also sold as ATO, CALT and Daysensor)',
  settings,
  signal: (written) => ({
    channels: ['torque', 'speed'],
    units: new Map([
      ['torque', 'Nm'],
      ['speed', 'rpm'],
    ]),
    intervalS: written.pollEvery,
  }),
  createReader: (written, output) => new Dyn200Reader(written.pollEvery, output),
};
