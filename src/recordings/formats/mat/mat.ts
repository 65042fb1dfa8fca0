/** MATLAB's level 5 files, which `save` writes with -v6 and -v7. Samples run along the longer side of a matrix. */
import { type Channel, groupBy, type Piece, type Source } from '../binary/channel.js';
import { contentsOf } from '../binary/contents.js';
import { type BinaryFile, type OpenBinary, PIECE_BYTES } from '../binary/file.js';
import { decode } from '../binary/numbers.js';
import { type Findings, type Matrix, readArray } from './arrays.js';
import { COMPRESSED, EarlyEnd, Elements, MATRIX, type Variable } from './elements.js';

const HEADER_BYTES = 128;
const LEVEL_5 = 0x0100;

/** Channels whose values take turns, from `position` on: one column of a matrix, or all its rows. */
interface Run {
  position: number;
  width: number;
  matrix: Matrix;
}

class VariableSource implements Source {
  private readonly places = new Map<Channel, { run: Run; offset: number }>();

  constructor(
    private readonly file: BinaryFile,
    private readonly variable: Variable,
  ) {}

  channelsOf(matrix: Matrix): Channel[] {
    const { group, name, rows, columns, type, position } = matrix;
    const isWide = columns > rows;
    const [count, signals] = isWide ? [columns, rows] : [rows, columns];
    const shared: Run = { position, width: rows * type.bytes, matrix };
    return Array.from({ length: signals }, (_, i) => {
      const run = isWide ? shared : { position: position + i * rows * type.bytes, width: type.bytes, matrix };
      const part = signals === 1 ? '' : isWide ? `(${i + 1},:)` : `(:,${i + 1})`;
      const channel: Channel = { name: name + part, group: group || undefined, count, source: this, record: run };
      this.places.set(channel, { run, offset: isWide ? i * type.bytes : 0 });
      return channel;
    });
  }

  async *scan(channels: Channel[], mostRows: number): AsyncGenerator<Piece> {
    const { file, variable } = this;
    const elements = new Elements(file, variable);
    const runs = groupBy(channels, (channel) => this.places.get(channel)?.run as Run);
    const buffer = Buffer.allocUnsafeSlow(PIECE_BYTES);
    try {
      for (const [{ position, width, matrix }, own] of [...runs].sort(([a], [b]) => a.position - b.position)) {
        await elements.skipTo(position);
        const most = Math.floor(buffer.length / width);
        for (let left = Math.min(own[0].count, mostRows); left > 0; left -= most) {
          const wanted = Math.min(most, left) * width;
          const bytes = await elements.fill(buffer.subarray(0, wanted));
          const whole = bytes.subarray(0, bytes.length - (bytes.length % width));
          for (const channel of own)
            yield {
              channel,
              values: decode(whole, matrix.type, variable.little, this.places.get(channel)?.offset, width),
            };
          if (bytes.length < wanted) return file.warnCutOff();
        }
      }
      // Damage within compressed data may show only in the checksum at their end.
      if (variable.isCompressed && !Number.isFinite(mostRows)) await elements.skipTo(Number.POSITIVE_INFINITY);
    } finally {
      await elements.close();
    }
  }
}

async function* variablesOf(file: BinaryFile): AsyncGenerator<Variable> {
  const header = await file.fields(0, HEADER_BYTES);
  const little = header.at(126).text(2) === 'IM';
  header.little = little;
  if (header.at(124).u16() !== LEVEL_5)
    throw file.refusal("is a MAT 7.3 file, which is HDF5; save it with save(NAME, '-v7')");
  for (let at = HEADER_BYTES; at + 8 <= file.size; ) {
    const tag = await file.fields(at, 8, little);
    const [type, length] = [tag.u32(), tag.u32()];
    if (type !== MATRIX && type !== COMPRESSED) return file.warnCutOff();
    const isCompressed = type === COMPRESSED;
    yield isCompressed
      ? { start: at + 8, length, isCompressed, little }
      : { start: at, length: length + 8, isCompressed, little };
    at += 8 + length;
    if (at > file.size) file.warnCutOff();
  }
}

export const open: OpenBinary = async (file, reading) => {
  const found: Findings = { matrices: [], units: new Map(), rates: new Map(), elements: 0 };
  const channels: Channel[] = [];
  for await (const variable of variablesOf(file)) {
    const elements = new Elements(file, variable);
    try {
      await readArray(elements, found, { group: '', name: undefined, depth: 0 });
    } catch (error) {
      if (!(error instanceof EarlyEnd)) throw error;
      file.warnCutOff();
    } finally {
      await elements.close();
    }
    const source = new VariableSource(file, variable);
    for (const matrix of found.matrices.splice(0)) file.checkChannels(channels.push(...source.channelsOf(matrix)));
  }
  for (const [group = '', own] of groupBy(channels, ({ group }) => group)) {
    const rate = found.rates.get(group) ?? found.rates.get('');
    const doubt = `the sample rate is taken from "${rate?.name}", as ${rate?.hz} Hz; if that is wrong, give --rate`;
    for (const channel of own) channel.steps = rate && { stepS: 1 / rate.hz, doubt };
    if (own.length === 1 && group) own[0].unit = found.units.get(group);
  }
  return contentsOf(file, channels, reading);
};
