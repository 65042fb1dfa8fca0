/** The records of an MDF data group, which are alike in versions 3 and 4. */

import { ByteStream } from '../binary/byte-stream.js';
import { type Channel, groupBy, type Piece, type Source, Unsupported } from '../binary/channel.js';
import { type BinaryFile, PIECE_BYTES } from '../binary/file.js';
import { type Conversion, convert, decode, integerType, NUMBERS, type NumberType } from '../binary/numbers.js';

export const EXPORT = 'export the physical values with CANape, INCA or asammdf';

/** The records of one channel group. */
export interface RecordKind {
  id: number;
  /** Without the id. Undefined where each record states its own length. */
  bytes: number | undefined;
  /** Undefined where the file's count is stale. */
  count: number | undefined;
}

/** Where a channel lies in its records. */
export interface Signal {
  kind: RecordKind;
  /** Undefined for a virtual channel, whose raw value is the number of the record. */
  type: NumberType | undefined;
  little: boolean;
  offset: number;
  conversion: Conversion | undefined;
  /** The bit of the record that is set where the value is invalid. */
  invalidBit?: number | undefined;
}

export interface Data {
  /** The records, one after another, in lent pieces. */
  pieces(): AsyncIterator<Buffer, void>;
  /** How many bytes that is, for the progress. */
  bytes(): number;
}

/** Thrown where a link leads past the end of the file. */
export class CutOff extends Error {}

/** What a list of blocks gives up to the end of a file that is cut off. */
export async function untilCutOff(file: BinaryFile, read: () => Promise<void>): Promise<void> {
  try {
    await read();
  } catch (error) {
    if (!(error instanceof CutOff)) throw error;
    file.warn('is cut off within its list of channels; those that are listed whole are used');
  }
}

export function numberType(form: 'unsigned' | 'signed' | 'float', bits: number, shift: number): NumberType {
  if (form !== 'float' && bits >= 1 && bits <= 64 && shift < 8) return integerType(bits, form === 'signed', shift);
  const float = form === 'float' && shift === 0 && { 16: NUMBERS.f16, 32: NUMBERS.f32, 64: NUMBERS.f64 }[bits];
  if (float) return float;
  throw new Unsupported(`is a ${form} number of ${bits} bits`);
}

export function rational([a, b, c, d, e, f]: number[]): Conversion {
  return (x) => (a * x * x + b * x + c) / (d * x * x + e * x + f);
}

/** For a table without interpolation: the nearer point counts, and halfway the lower one. */
export const nearest = (share: number): number => Number(share > 0.5);

export function pairsOf(values: number[]): [number, number][] {
  return Array.from({ length: values.length >> 1 }, (_, i) => [values[2 * i], values[2 * i + 1]]);
}

interface Wanted {
  channels: Channel[];
  rows: number;
  mostRows: number;
  /** Where its records start in the bytes at hand. */
  starts: number[];
}

export class DataGroup implements Source {
  readonly signals = new Map<Channel, Signal>();
  readonly kinds: RecordKind[] = [];

  constructor(
    private readonly file: BinaryFile,
    private readonly data: Data,
    /** Of the id before each record, and of its copy after it. */
    private readonly idBytes: number,
    private readonly trailingBytes = 0,
  ) {}

  /** Refuses a channel that does not lie within its records. */
  add(channel: Channel, signal: Signal): void {
    const bytes = signal.kind.bytes ?? 0;
    if (
      bytes + this.idBytes === 0 ||
      (signal.type && signal.offset + signal.type.bytes > bytes) ||
      (signal.invalidBit ?? -1) >= 8 * bytes
    )
      throw new Unsupported('lies outside its records');
    this.signals.set(channel, signal);
  }

  async *scan(channels: Channel[], mostRows: number): AsyncGenerator<Piece> {
    const { file, kinds, idBytes } = this;
    if (idBytes === 0 && kinds.length > 1)
      throw file.damaged('the records of several groups are mixed, and have no ids');
    const wanted = new Map<RecordKind, Wanted>();
    for (const [kind, own] of groupBy(channels, (channel) => this.signalOf(channel).kind))
      wanted.set(kind, { channels: own, rows: 0, starts: [], mostRows: Math.min(mostRows, kind.count ?? mostRows) });
    const longest = kinds.reduce((most, { bytes = 0 }) => Math.max(most, bytes), 0) + idBytes + this.trailingBytes;
    file.checkPart(longest);
    const buffer = Buffer.allocUnsafeSlow(Math.max(longest, Number.isFinite(mostRows) ? 1 << 14 : PIECE_BYTES));
    const byId = new Map(kinds.map((kind) => [kind.id, kind]));
    const isOpen = ({ rows, mostRows }: Wanted): boolean => rows < mostRows;
    const stream = new ByteStream(this.data.pieces());
    try {
      for (let kept = 0, isLast = false; !isLast && [...wanted.values()].some(isOpen); ) {
        const bytes = buffer.subarray(0, kept + (await stream.fill(buffer.subarray(kept))).length);
        const end = idBytes === 0 ? bytes.length - (bytes.length % longest) : this.sort(bytes, byId, wanted);
        isLast = bytes.length < buffer.length || end < 0;
        const share = stream.position / this.data.bytes();
        for (const [kind, each] of wanted) yield* this.piecesOf(bytes, kind, each, share);
        if (end < 0) file.warn('has a record of no known group; only the samples before it are used');
        else kept = bytes.copy(buffer, 0, Math.min(end, bytes.length));
        if (end > bytes.length) await stream.skipTo(stream.position + end - bytes.length);
      }
      if ([...wanted].some(([{ count }, each]) => count !== undefined && isOpen(each))) file.warnCutOff();
    } finally {
      await stream.close();
    }
  }

  private signalOf(channel: Channel): Signal {
    return this.signals.get(channel) as Signal;
  }

  /** Notes where the wanted records start. Returns where the next one starts, or -1 after an unknown id. */
  private sort(bytes: Buffer, byId: Map<number, RecordKind>, wanted: Map<RecordKind, Wanted>): number {
    const { idBytes, trailingBytes } = this;
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const { read } = integerType(8 * idBytes, false);
    let at = 0;
    while (at + idBytes <= bytes.length) {
      const kind = byId.get(read(view, at, true));
      if (!kind) return -1;
      const start = at + idBytes;
      if (start + (kind.bytes ?? 4) > bytes.length) break;
      wanted.get(kind)?.starts.push(start);
      at = start + (kind.bytes ?? 4 + view.getUint32(start, true)) + trailingBytes;
    }
    return at;
  }

  private *piecesOf(bytes: Buffer, kind: RecordKind, wanted: Wanted, share: number): Generator<Piece> {
    const stride = kind.bytes ?? 0;
    const starts = wanted.starts.splice(0);
    const isSorted = this.idBytes === 0;
    const count = Math.min(isSorted ? Math.floor(bytes.length / stride) : starts.length, wanted.mostRows - wanted.rows);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (const channel of count > 0 ? wanted.channels : []) {
      const { type, little, offset, conversion, invalidBit } = this.signalOf(channel);
      const values =
        type && isSorted
          ? decode(bytes.subarray(0, count * stride), type, little, offset, stride)
          : new Float64Array(count);
      if (!type) for (let i = 0; i < count; i++) values[i] = wanted.rows + i;
      else if (!isSorted) for (let i = 0; i < count; i++) values[i] = type.read(view, starts[i] + offset, little);
      convert(values, conversion);
      if (invalidBit !== undefined) {
        const [byte, mask] = [Math.floor(invalidBit / 8), 1 << (invalidBit % 8)];
        for (let i = 0; i < count; i++)
          if (bytes[(isSorted ? i * stride : starts[i]) + byte] & mask) values[i] = Number.NaN;
      }
      yield { channel, values, share };
    }
    wanted.rows += count;
  }
}
