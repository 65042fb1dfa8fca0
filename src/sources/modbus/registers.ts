import { Quality } from '../../signal/block.js';
import type { DecoderOutput, SettingsOf } from '../decoder.js';
import { pollEvery } from '../formats/settings.js';
import { PolledSamples } from '../polled-samples.js';
import { LARGEST_VALUE } from '../text/line-syntax.js';
import { ReadPlan } from './read-plan.js';
import type { ModbusFormat, ModbusReader, Read, RegisterRange } from './reader.js';
import { type RegisterConfig, registersSchema } from './register-settings.js';
import { registerBits, registersOf, valueOfBits } from './register-value.js';

const settings = { pollEvery: pollEvery('100 ms'), registers: registersSchema };

const valueRange = ({ table, address, type }: RegisterConfig): RegisterRange => ({
  table,
  address,
  count: registersOf(type),
});

const statusRange = ({ table, status }: RegisterConfig): RegisterRange | undefined =>
  status && { table: status.table ?? table, address: status.address, count: 1 };

/** A code may be written as the number, or for whole numbers as the bits: -32768 or 0x8000. */
function qualityOf(raw: number, bits: number, { type, noValue }: RegisterConfig): Quality {
  const matches = (code: number): boolean =>
    type === 'float32' ? Math.fround(code) === raw : code === raw || code === bits;
  if (Number.isNaN(raw) || noValue?.some(matches)) return Quality.missing;
  return Math.abs(raw) < LARGEST_VALUE ? Quality.good : Quality.outOfRange;
}

class RegisterReader implements ModbusReader {
  private readonly plan: ReadPlan;
  private readonly channels: { register: RegisterConfig; value: RegisterRange; status: RegisterRange | undefined }[];
  private readonly samples: PolledSamples;

  constructor(
    registers: RegisterConfig[],
    pollEveryS: number,
    private readonly output: DecoderOutput,
  ) {
    this.channels = registers.map((register) => ({
      register,
      value: valueRange(register),
      status: statusRange(register),
    }));
    this.plan = new ReadPlan(this.channels.flatMap(({ value, status }) => (status ? [value, status] : [value])));
    this.samples = new PolledSamples(output, registers.length, pollEveryS);
  }

  async poll(read: Read): Promise<boolean> {
    const { answers, atS, refusal } = await this.plan.read(read);
    if (refusal) this.output.skipped(0, refusal);

    const { buffer } = this.samples;
    for (const [channel, { register, value, status }] of this.channels.entries()) {
      const { type, order, scale, offset, status: expected } = register;
      const registers = answers.get(value);
      const word = status && answers.get(status)?.readUInt16BE();
      if (!registers || (expected && (word === undefined || (word & expected.mask) !== expected.good))) {
        buffer.set(channel, Number.NaN, Quality.missing);
      } else {
        const bits = registerBits(registers, 0, type, order);
        const raw = valueOfBits(bits, type);
        buffer.set(channel, raw * scale + offset, qualityOf(raw, bits, register));
      }
    }
    this.samples.send(atS);
    return false;
  }
}

export const registersFormat: ModbusFormat<SettingsOf<typeof settings>> = {
  name: 'registers',
  description: 'The values at the addresses under registers',
  settings,
  signal: (written) => ({ channels: Object.keys(written.registers), intervalS: written.pollEvery }),
  createReader: (written, output) => new RegisterReader(Object.values(written.registers), written.pollEvery, output),
};
