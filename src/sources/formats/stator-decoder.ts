import { scaleIntegers } from '../../kernels/columns.js';
import { Quality } from '../../signal/block.js';
import { BLOCK_CAPACITY, BlockBuffer } from '../block-buffer.js';
import type { Decoder, DecoderOutput, InstrumentStatus } from '../decoder.js';
import { StatorFramer } from './stator-framer.js';
import {
  ChannelFlag,
  CRC_BYTES,
  Descriptor,
  Header,
  largestCount,
  MOST_CHANNELS,
  MOST_EXPONENT,
  MOST_SAMPLES,
  Status,
  UNITS,
  Unknown,
  VERSION,
} from './stator-layout.js';
import { type FramePlace, StatorSequence } from './stator-sequence.js';

/** Until the first frame tells the rate. */
export const GUESSED_INTERVAL_S = 0.001;
const POWERS_OF_TEN = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];

export class StatorDecoder implements Decoder {
  private readonly framer: StatorFramer;
  private readonly view: DataView;
  private readonly block: BlockBuffer;
  private readonly sequence = new StatorSequence();
  private readonly frame: FramePlace = { bootId: 0, sequence: 0, clockUs: 0, samples: 0, intervalS: 0 };
  /** The header and descriptors of the newest frame, read only when someone asks. */
  private readonly newest = new DataView(new ArrayBuffer(Header.bytes + MOST_CHANNELS * Descriptor.bytes));

  constructor(
    private readonly fields: readonly string[],
    private readonly output: DecoderOutput,
  ) {
    this.framer = new StatorFramer((at, length) => this.takeFrame(at, length), output);
    this.view = this.framer.view;
    this.block = new BlockBuffer(output, { channels: fields.length, intervalS: GUESSED_INTERVAL_S });
    this.block.numbered = true;
  }

  write(bytes: Uint8Array): void {
    this.framer.write(bytes);
    this.block.flush();
  }

  interrupt(): void {
    this.framer.interrupt();
    this.block.flush();
  }

  idle(): void {
    this.framer.releaseWholeFrames();
    this.block.flush();
  }

  instrument(): InstrumentStatus {
    return describeInstrument(this.newest, this.fields);
  }

  private takeFrame(at: number, length: number): void {
    const { view, frame, block, sequence } = this;
    const problem = layoutProblem(view, at, length);
    if (problem) {
      this.output.skipped(length, problem);
      return;
    }
    frame.bootId = view.getUint32(at + Header.bootId, true);
    frame.sequence = view.getUint32(at + Header.sequence, true);
    frame.clockUs = view.getUint32(at + Header.clockUs, true) + view.getUint32(at + Header.clockUs + 4, true) * 2 ** 32;
    frame.samples = view.getUint16(at + Header.samples, true);
    frame.intervalS = 1000 / view.getUint32(at + Header.rateMillihertz, true);
    sequence.place(frame);
    const seen = Math.max(0, -sequence.skipped);
    if (seen > 0 && seen >= frame.samples) {
      this.output.skipped(length, 'a frame came twice');
      return;
    }

    const sent = view.getUint8(at + Header.channels);
    this.takeUnits(at, sent);
    if (sequence.restarted || frame.intervalS !== block.intervalS || block.count + frame.samples > BLOCK_CAPACITY) {
      block.flush();
    }
    block.intervalS = frame.intervalS;
    if (sequence.restarted) block.clockRestarted = true;
    if (sequence.skipped > 0) block.lose(sequence.skipped * frame.intervalS);
    let samplesAt = descriptorAt(at, sent);
    for (let i = 0; i < samplesAt - at; i += 4) this.newest.setInt32(i, view.getInt32(at + i, true), true);
    for (let channel = 0; channel < this.fields.length; channel++) {
      if (channel < sent) samplesAt += this.takeChannel(channel, descriptorAt(at, channel), samplesAt, seen);
      else this.rejectChannel(channel, frame.samples - seen, Quality.missing);
    }
    block.count += frame.samples - seen;
  }

  private takeUnits(at: number, sent: number): void {
    const { view, block } = this;
    const { units } = block;
    let channel = 0;
    while (channel < sent && units?.[channel] === unitAt(view, at, channel)) channel++;
    if (channel === sent && units?.length === sent) return;
    block.flush();
    block.units = unitsAt(view, at, sent);
  }

  /** Returns the bytes that the channel's samples take. */
  private takeChannel(channel: number, descriptor: number, samplesAt: number, seen: number): number {
    const { view, block } = this;
    const width = view.getUint8(descriptor + Descriptor.width);
    const flags = view.getUint8(descriptor + Descriptor.flags);
    const count = this.frame.samples - seen;
    const bytes = sampleBytes(width, flags, this.frame.samples);
    if (flags & ChannelFlag.fault) {
      this.rejectChannel(channel, count, Quality.errorCode);
      return bytes;
    }
    const exponent = view.getInt8(descriptor + Descriptor.exponent);
    // Dividing by 100 gives the nearest double to a decimal, which multiplying by 0.01 does not.
    const [times, over] = [POWERS_OF_TEN[Math.max(0, exponent)], POWERS_OF_TEN[Math.max(0, -exponent)]];
    const largest = largestCount(width);
    const fullScale = Math.min(largest, view.getUint32(descriptor + Descriptor.fullScale, true) || largest) | 0;
    const forced = flags & ChannelFlag.test ? Quality.testValue : flags & ChannelFlag.shunt ? Quality.shunt : 0;
    const stride = flags & ChannelFlag.held ? 0 : width;
    const values = block.values[channel];
    const quality = block.quality[channel];
    const end = block.count + count;
    const first = samplesAt + seen * stride;
    const sent = this.framer.bytes.subarray(first, first + count * stride);
    if (stride > 0 && scaleIntegers(sent, width, { times, over, limit: fullScale }, values, block.count)) {
      quality.fill(forced, block.count, end);
      return bytes;
    }
    for (let i = block.count, at = first; i < end; i++, at += stride) {
      const raw = width === 2 ? view.getInt16(at, true) : view.getInt32(at, true);
      values[i] = (raw * times) / over;
      if (raw < fullScale && raw > -fullScale) {
        quality[i] = forced;
      } else if (raw >= -largest) {
        quality[i] = forced || Quality.saturated;
      } else {
        values[i] = Number.NaN;
        quality[i] = Quality.missing;
      }
    }
    return bytes;
  }

  private rejectChannel(channel: number, count: number, quality: Quality): void {
    const { block } = this;
    block.values[channel].fill(Number.NaN, block.count, block.count + count);
    block.quality[channel].fill(quality, block.count, block.count + count);
  }
}

function descriptorAt(frameAt: number, channel: number): number {
  return frameAt + Header.bytes + channel * Descriptor.bytes;
}

function unitAt(view: DataView, frameAt: number, channel: number): string {
  return UNITS[view.getUint8(descriptorAt(frameAt, channel) + Descriptor.unit)] ?? UNITS[0];
}

function unitsAt(view: DataView, frameAt: number, channels: number): string[] {
  return Array.from({ length: channels }, (_, channel) => unitAt(view, frameAt, channel));
}

function sampleBytes(width: number, flags: number, samples: number): number {
  return width * (flags & ChannelFlag.held ? Math.min(1, samples) : samples);
}

/** The CRC was right, so what is wrong here is the firmware's doing and not the cable's. */
function layoutProblem(view: DataView, at: number, length: number): string | undefined {
  const version = view.getUint8(at + Header.version);
  if (version !== VERSION) return `frames are of protocol version ${version}, and only ${VERSION} is understood`;
  const tooShort = 'a frame is shorter than its header says';
  const end = at + length - CRC_BYTES;
  if (descriptorAt(at, 0) > end) return tooShort;
  const channels = view.getUint8(at + Header.channels);
  const samples = view.getUint16(at + Header.samples, true);
  if (channels === 0 || channels > MOST_CHANNELS) return `a frame has ${channels} channels, not 1 to ${MOST_CHANNELS}`;
  if (samples > MOST_SAMPLES) return `a frame has ${samples} samples, more than ${MOST_SAMPLES}`;
  if (view.getUint32(at + Header.rateMillihertz, true) === 0) return 'a frame states a rate of 0';
  let needed = descriptorAt(at, channels);
  for (let channel = 0; channel < channels && needed <= end; channel++) {
    const descriptor = descriptorAt(at, channel);
    const width = view.getUint8(descriptor + Descriptor.width);
    if (width !== 2 && width !== 4) return `a frame has samples of ${width} bytes, not 2 or 4`;
    const exponent = view.getInt8(descriptor + Descriptor.exponent);
    if (Math.abs(exponent) > MOST_EXPONENT) return `a frame has the exponent ${exponent}, beyond ±${MOST_EXPONENT}`;
    needed += sampleBytes(width, view.getUint8(descriptor + Descriptor.flags), samples);
  }
  return needed > end ? tooShort : undefined;
}

function describeInstrument(header: DataView, fields: readonly string[]): InstrumentStatus {
  const sent = header.getUint8(Header.channels);
  if (sent === 0) return {};
  const described: InstrumentStatus = {};
  const linkQuality = header.getUint8(Header.linkQuality);
  const supplyMv = header.getUint16(Header.supplyMv, true);
  const temperatureDeciC = header.getInt16(Header.temperatureDeciC, true);
  if (linkQuality <= 100) described.linkQuality = linkQuality / 100;
  if (supplyMv !== Unknown.supplyMv) described.supplyV = supplyMv / 1000;
  if (temperatureDeciC !== Unknown.temperatureDeciC) described.temperatureC = temperatureDeciC / 10;

  const status = header.getUint8(Header.status);
  if (status & (Status.linkLost | Status.linkWeak)) {
    const state = status & Status.linkLost ? 'lost' : 'weak';
    described.linkProblem = `The link to the rotor is ${state}. Inspect the air gap and the alignment of the stator.`;
  }
  if (status & (Status.supplyLow | Status.supplyHigh)) {
    const state = status & Status.supplyLow ? 'low' : 'high';
    described.supplyProblem = `The rotor's supply is too ${state}. Inspect the air gap and the stator's power.`;
  }
  const faulty = fields.filter(
    (_, channel) => channel < sent && header.getUint8(descriptorAt(0, channel) + Descriptor.flags) & ChannelFlag.fault,
  );
  if (faulty.length > 0) described.fault = `the rotor reports a gauge or wiring fault on ${faulty.join(', ')}`;
  else if (sent < fields.length) described.fault = `frames carry no channel for ${fields.slice(sent).join(', ')}`;
  return described;
}
