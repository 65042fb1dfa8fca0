/** Writes the frames of firmware-protocol/README.md. */
import { crc32 } from 'node:zlib';
import {
  ChannelFlag,
  CRC_BYTES,
  Descriptor,
  Header,
  largestCount,
  MOST_FRAME_BYTES,
  MOST_SAMPLES,
  SYNC,
  UNITS,
  Unknown,
  VERSION,
} from '../sources/formats/stator-layout.js';

interface FrameChannel {
  /** In the channel's unit. NaN is sent as "no value". */
  values: ArrayLike<number>;
  width: 2 | 4;
  /** One count is 10^exponent of the unit. */
  exponent?: number;
  unit?: (typeof UNITS)[number];
  /** In counts. */
  fullScale?: number;
  flags?: number;
}

export interface Frame {
  bootId: number;
  sequence: number;
  rateHz: number;
  /** Default: as if the sequence number had never wrapped. */
  clockUs?: number;
  /** Default: as many as the first channel has. */
  samples?: number;
  channels: FrameChannel[];
  status?: number;
  linkQuality?: number;
  supplyMv?: number;
  temperatureDeciC?: number;
}

export function encodeStatorFrame(frame: Frame): Buffer {
  const { channels, samples = channels[0].values.length } = frame;
  const countOf = ({ flags = 0 }: FrameChannel): number => (flags & ChannelFlag.held ? Math.min(1, samples) : samples);
  let at = Header.bytes + channels.length * Descriptor.bytes;
  const length = channels.reduce((sum, channel) => sum + channel.width * countOf(channel), at + CRC_BYTES);
  if (length > MOST_FRAME_BYTES || samples > MOST_SAMPLES)
    throw new RangeError(`${samples} samples do not fit a frame`);

  const bytes = Buffer.allocUnsafe(length);
  const view = new DataView(bytes.buffer, bytes.byteOffset, length);
  bytes.set(SYNC);
  view.setUint16(Header.length, length, true);
  view.setUint16(Header.invertedLength, ~length, true);
  view.setUint8(Header.version, VERSION);
  view.setUint8(Header.channels, channels.length);
  view.setUint16(Header.samples, samples, true);
  view.setUint8(Header.status, frame.status ?? 0);
  view.setUint8(Header.linkQuality, frame.linkQuality ?? Unknown.linkQuality);
  view.setUint32(Header.bootId, frame.bootId, true);
  view.setUint32(Header.sequence, frame.sequence, true);
  view.setBigUint64(Header.clockUs, BigInt(Math.round(frame.clockUs ?? (frame.sequence * 1e6) / frame.rateHz)), true);
  view.setUint32(Header.rateMillihertz, Math.round(frame.rateHz * 1000), true);
  view.setUint16(Header.supplyMv, frame.supplyMv ?? Unknown.supplyMv, true);
  view.setInt16(Header.temperatureDeciC, frame.temperatureDeciC ?? Unknown.temperatureDeciC, true);

  channels.forEach((channel, index) => {
    const { values, width, exponent = 0, unit = 'counts', fullScale = 0, flags = 0 } = channel;
    const descriptor = Header.bytes + index * Descriptor.bytes;
    view.setUint8(descriptor + Descriptor.width, width);
    view.setUint8(descriptor + Descriptor.flags, flags);
    view.setInt8(descriptor + Descriptor.exponent, exponent);
    view.setUint8(descriptor + Descriptor.unit, UNITS.indexOf(unit));
    view.setUint32(descriptor + Descriptor.fullScale, fullScale, true);
    const largest = largestCount(width);
    const countsPerUnit = 10 ** -exponent;
    for (let i = 0, count = countOf(channel); i < count; i++, at += width) {
      const counts = Math.max(-largest, Math.min(largest, Math.round(values[i] * countsPerUnit)));
      const raw = Number.isNaN(counts) ? -largest - 1 : counts;
      if (width === 2) view.setInt16(at, raw, true);
      else view.setInt32(at, raw, true);
    }
  });
  view.setUint32(at, crc32(bytes.subarray(0, at)), true);
  return bytes;
}
