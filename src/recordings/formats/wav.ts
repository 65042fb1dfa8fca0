/** WAV, with RIFX and the RF64 of EBU Tech 3306. Full scale is ±1. */
import { type Channel, type Epoch, epochAt, type Piece, type Source } from './binary/channel.js';
import { contentsOf } from './binary/contents.js';
import { type BinaryFile, Fields, type OpenBinary, PIECE_BYTES, Window } from './binary/file.js';
import { type Conversion, convert, decode, integerType, NUMBERS, type NumberType } from './binary/numbers.js';

const [PCM, FLOAT, EXTENSIBLE] = [1, 3, 0xfffe];
const CODECS: Record<number, string> = {
  2: 'ADPCM',
  6: 'A-law',
  7: 'µ-law',
  17: 'ADPCM',
  49: 'GSM',
  80: 'MPEG',
  85: 'MP3',
};
const NO_SIZE = 0xffffffff;

interface Encoding {
  channels: number;
  rateHz: number;
  type: NumberType;
  scale: Conversion | undefined;
}

function encodingOf(file: BinaryFile, fields: Fields): Encoding {
  const [tag, channels, rateHz] = [fields.u16(), fields.u16(), fields.u32()];
  const [frameBytes, bits] = [fields.at(12).u16(), fields.u16()];
  const code = tag === EXTENSIBLE ? fields.at(24).u32() : tag;
  if (code !== PCM && code !== FLOAT)
    throw file.refusal(`is a WAV file compressed with ${CODECS[code] ?? `codec ${code}`}; save it as PCM or float`);
  const bytes = frameBytes / channels;
  const sizes = code === PCM ? [1, 2, 3, 4, 5, 6, 7, 8] : [4, 8];
  if (!sizes.includes(bytes) || bits > 8 * bytes || rateHz === 0)
    throw file.damaged(`its header gives ${channels} channels of ${bits} bits in ${frameBytes} bytes, at ${rateHz} Hz`);
  // Without the extensible header, writers disagree on which end of the spare byte the value is at.
  if (tag !== EXTENSIBLE && bits <= 8 * (bytes - 1))
    throw file.refusal(`holds ${bits} bits in ${bytes} bytes, and does not say where; save it as plain PCM or float`);
  if (code === FLOAT) return { channels, rateHz, type: bytes === 4 ? NUMBERS.f32 : NUMBERS.f64, scale: undefined };
  const fullScale = 2 ** (8 * bytes - 1);
  const zero = bytes === 1 ? fullScale : 0;
  return { channels, rateHz, type: integerType(8 * bytes, bytes > 1), scale: (raw) => (raw - zero) / fullScale };
}

/** The local date and time in a broadcast extension. */
function startOf(extension: Buffer): Epoch | undefined {
  const parts = /^(\d{4}).(\d\d).(\d\d)(\d\d).(\d\d).(\d\d)$/.exec(extension.toString('latin1', 320, 338)) ?? [];
  const [, year, month, ...rest] = parts.map(Number);
  return epochAt(Date.UTC(year, month - 1, ...rest) / 1000, false);
}

/** Whether a chunk or a tag starts here, and not more samples. */
async function isChunkAt(file: BinaryFile, position: number, little: boolean): Promise<boolean> {
  const header = await file.fields(position, 8, little);
  if (header.left < 8) return true;
  const id = header.take(4).toString('latin1');
  return /^(?:TAG|ID3|LIST)/.test(id) || (/^[\w ]{4}$/.test(id) && position + header.u32() <= file.size);
}

export const open: OpenBinary = async (file, reading) => {
  const little = (await file.read(0, 4)).toString('latin1') !== 'RIFX';
  const window = new Window(file);
  let encoding: Encoding | undefined;
  let epoch: Epoch | undefined;
  let longSize: number | undefined;
  let data: { start: number; length: number } | undefined;
  for (let at = 12; at + 8 <= file.size; ) {
    const header = new Fields(file, await window.at(at, 8), little);
    const id = header.text(4);
    let length = header.u32();
    if (id === '') break;
    at += 8;
    if (id === 'fmt') encoding ??= encodingOf(file, await file.fields(at, Math.min(length, 40), little));
    if (id === 'ds64') longSize = (await file.fields(at, 16)).at(8).u64();
    if (id === 'bext') epoch = startOf(await window.at(at, Math.min(length, 338)));
    if (id === 'data' && !data) {
      if (length === NO_SIZE) length = longSize ?? Number.POSITIVE_INFINITY;
      const end = at + length;
      const isClosed = (await isChunkAt(file, end + (length % 2), little)) || (await isChunkAt(file, end, little));
      if (end > file.size || !isClosed) {
        file.warnCutOff();
        length = file.size - at;
      }
      data = { start: at, length };
    }
    at += length + (length % 2);
  }
  if (!encoding || !data) throw file.damaged(`it has no ${encoding ? 'data' : 'format'} chunk`);

  const { type, scale, rateHz } = encoding;
  const { start } = data;
  const frameBytes = encoding.channels * type.bytes;
  const count = Math.floor(data.length / frameBytes);
  const source: Source = {
    async *scan(wanted, mostRows): AsyncGenerator<Piece> {
      const frames = new Window(file);
      const [rows, most] = [Math.min(count, mostRows), Math.ceil(PIECE_BYTES / frameBytes)];
      for (let row = 0; row < rows; row += most) {
        const bytes = await frames.at(start + row * frameBytes, Math.min(most, rows - row) * frameBytes);
        for (const channel of wanted) {
          const raw = decode(bytes, type, little, offsets.get(channel), frameBytes);
          yield { channel, values: convert(raw, scale) };
        }
      }
    },
  };
  const doubt = scale && 'is in shares of full scale, so a value of 1 is the whole range of the recorder';
  const common = { count, source, record: source, steps: { stepS: 1 / rateHz, epoch }, ...(doubt && { doubt }) };
  const channels = Array.from({ length: count > 0 ? encoding.channels : 0 }, (): Channel => ({ name: '', ...common }));
  const offsets = new Map(channels.map((channel, i) => [channel, i * type.bytes]));
  return contentsOf(file, channels, reading);
};
