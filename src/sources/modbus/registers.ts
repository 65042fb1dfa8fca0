import { Quality } from '../../signal/block.js';
import type { DecoderOutput, SettingsOf } from '../decoder.js';
import { pollEvery } from '../formats/settings.js';
import { PolledSamples } from '../polled-samples.js';
import { LARGEST_VALUE } from '../text/line-syntax.js';
import {
  isRefusal,
  MOST_REGISTERS,
  type ModbusFormat,
  type ModbusReader,
  type Read,
  type RegisterRange,
} from './reader.js';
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

/** Neighbours share a read, so that they are of one instant. A hole is not read: many devices would refuse it all. */
function planReads(wanted: RegisterRange[]): RegisterRange[] {
  const reads: RegisterRange[] = [];
  for (const range of wanted.toSorted((a, b) => a.table.localeCompare(b.table) || a.address - b.address)) {
    const last = reads.at(-1);
    const joins = last?.table === range.table && range.address <= last.address + last.count;
    const count = joins ? Math.max(last.count, range.address + range.count - last.address) : Number.POSITIVE_INFINITY;
    if (last && count <= MOST_REGISTERS) last.count = count;
    else reads.push({ ...range });
  }
  return reads;
}

/** Where in the answers a value is. */
interface Place {
  read: number;
  index: number;
}

function placeOf({ table, address, count }: RegisterRange, reads: RegisterRange[]): Place {
  const read = reads.findIndex(
    (range) => range.table === table && range.address <= address && address + count <= range.address + range.count,
  );
  return { read, index: address - reads[read].address };
}

/** A code may be written as the number, or for whole numbers as the bits: -32768 or 0x8000. */
function qualityOf(raw: number, bits: number, { type, noValue }: RegisterConfig): Quality {
  const matches = (code: number): boolean =>
    type === 'float32' ? Math.fround(code) === raw : code === raw || code === bits;
  if (Number.isNaN(raw) || noValue?.some(matches)) return Quality.missing;
  return Math.abs(raw) < LARGEST_VALUE ? Quality.good : Quality.outOfRange;
}

class RegisterReader implements ModbusReader {
  private readonly reads: RegisterRange[];
  private readonly channels: { register: RegisterConfig; value: Place; status: Place | undefined }[];
  private readonly samples: PolledSamples;

  constructor(
    registers: RegisterConfig[],
    pollEveryS: number,
    private readonly output: DecoderOutput,
  ) {
    this.reads = planReads(registers.flatMap((register) => [valueRange(register), statusRange(register) ?? []].flat()));
    this.channels = registers.map((register) => {
      const status = statusRange(register);
      return {
        register,
        value: placeOf(valueRange(register), this.reads),
        status: status && placeOf(status, this.reads),
      };
    });
    this.samples = new PolledSamples(output, registers.length, pollEveryS);
  }

  /** A read that is refused costs only its own channels: one wrong address must not hide the torque. */
  async poll(read: Read): Promise<boolean> {
    const answers: (Buffer | undefined)[] = [];
    let timeS: number | undefined;
    let refusal: Error | undefined;
    for (const range of this.reads) {
      try {
        const { registers, atS } = await read(range);
        answers.push(registers);
        timeS ??= atS;
      } catch (error) {
        if (!isRefusal(error)) throw error;
        answers.push(undefined);
        refusal = error;
      }
    }
    if (timeS === undefined) throw refusal;
    if (refusal) this.output.skipped(0, refusal.message);

    const { buffer } = this.samples;
    for (const [channel, { register, value, status }] of this.channels.entries()) {
      const { type, order, scale, offset, status: expected } = register;
      const registers = answers[value.read];
      const word = status && answers[status.read]?.readUInt16BE(2 * status.index);
      if (!registers || (expected && (word === undefined || (word & expected.mask) !== expected.good))) {
        buffer.set(channel, Number.NaN, Quality.missing);
      } else {
        const bits = registerBits(registers, value.index, type, order);
        const raw = valueOfBits(bits, type);
        buffer.set(channel, raw * scale + offset, qualityOf(raw, bits, register));
      }
    }
    this.samples.send(timeS);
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
