/** The blocks of Binsfeld's RX20K receiver (user's guide 869610-9). Numbers are little-endian. */
import { z } from 'zod';
import { Quality } from '../../signal/block.js';
import { BlockBuffer } from '../block-buffer.js';
import type { Decoder, DecoderOutput, InstrumentStatus, SettingsOf, WireFormat } from '../decoder.js';
import { HeldBytes } from '../held-bytes.js';

const START = 0x55;
const At = { length: 1, status: 2, rate: 4, signalLevel: 7, period: 12, shift: 16, sequence: 17, source: 19 };
const SAMPLES_AT = 46;
/** Counted back from the end of the block. */
const Back = { samplesEnd: 8, supply: 7, range: 6, shunts: 5 };
const SHORTEST_BLOCK = SAMPLES_AT + Back.samplesEnd;
const LEAD_BYTES = At.rate + 1;
const Status = { noData: 1, dataError: 2, speedOff: 1 << 5, testMode: 1 << 15 };

const RATES_HZ: Record<number, number | undefined> = { 113: 50, 116: 500, 119: 5000 };
/** By their code, in thousandths of a mV/V. */
const RANGES = [0, 200, 500, 1000, 2000, 5000, 10_000, 20_000];
const FULL_SCALE = 20_000;
const OUT_OF_RANGE = 20_001;
/** The codes in the guide end at 20010. Far beyond them, two bytes are not a sample at all. */
const LARGEST_CODE = 20_100;
const TICKS_PER_MINUTE = 60 * 12e6;
const GUESSED_INTERVAL_S = 1 / 500;

const CODE_FAULTS: Record<number, string | undefined> = {
  20001: 'the signal is beyond the range set on the transmitter',
  20002: 'the transmitter reports a fault of the gauge or its wiring',
  20005: 'the transmitter reports a fault of its zero',
  20010: 'the transmitter reports a fault of its supply',
};
const SUPPLY_PROBLEMS: [bit: number, problem: string][] = [
  [1 << 6, "The transmitter's battery is spent. Replace it."],
  [1 << 5, "The transmitter's supply is low. Check its battery."],
  [1 << 7, "The transmitter's supply is too high. Check what powers it."],
];

class TorqueTrakDecoder implements Decoder {
  private readonly held = new HeldBytes(4096, () => this.scan(false));
  private readonly buffer: BlockBuffer;
  private last: { sequence: number; trailer: number } | undefined;
  private told: InstrumentStatus = {};

  constructor(
    private readonly pulsesPerTurn: number | undefined,
    private readonly output: DecoderOutput,
  ) {
    this.buffer = new BlockBuffer(output, { channels: pulsesPerTurn ? 2 : 1, intervalS: GUESSED_INTERVAL_S });
  }

  write(bytes: Buffer): void {
    this.held.add(bytes);
    this.buffer.flush();
  }

  idle(): void {
    this.scan(true);
    this.buffer.flush();
  }

  /** The sequence number goes round in 5 s at the highest rate, so it says nothing across an outage. */
  interrupt(): void {
    this.idle();
    if (this.held.end > 0) this.output.skipped(this.held.end, 'a block was cut by a disconnect');
    this.held.drop(this.held.end);
    this.last = undefined;
  }

  instrument(): InstrumentStatus {
    return this.told;
  }

  /** With no checksum, a block counts once it ends like the one before, or the next one or a silence follows it. */
  private scan(silent: boolean): void {
    const { end } = this.held;
    let at = 0;
    let skipped = 0;
    while (at + LEAD_BYTES <= end) {
      const next = at + this.lengthAt(at);
      if (next > end) break;
      let whole = next > at && this.isPlausible(at, next);
      if (whole && !this.isFamiliar(at, next)) {
        if (next + LEAD_BYTES > end && !silent) break;
        whole = next + LEAD_BYTES > end ? next === end || this.held.bytes[next] === START : this.lengthAt(next) > 0;
      }
      if (whole) this.take(at, next);
      else skipped++;
      at = whole ? next : at + 1;
    }
    if (skipped > 0) this.output.skipped(skipped, 'a block was damaged');
    this.held.drop(at);
  }

  /** Of the block that seems to start here, or 0. */
  private lengthAt(at: number): number {
    const { bytes } = this.held;
    if (bytes[at] !== START) return 0;
    const length = bytes[at + At.length] + 2;
    return length >= SHORTEST_BLOCK && length % 2 === 0 && RATES_HZ[bytes[at + At.rate]] ? length : 0;
  }

  private isPlausible(start: number, end: number): boolean {
    const { bytes, view } = this.held;
    // Without the transmitter, nothing in its part of the block can be relied on.
    if (bytes[start + At.status] & (Status.noData | Status.dataError)) return true;
    for (let at = start + SAMPLES_AT; at < end - Back.samplesEnd; at += 2) {
      if (Math.abs(view.getInt16(at, true)) > LARGEST_CODE) return false;
    }
    return (bytes[end - Back.range] & 7) !== 0;
  }

  /** A block that lost bytes has swallowed the start of the next, and one that gained some ends in samples. */
  private isFamiliar(start: number, end: number): boolean {
    if (this.trailerOf(end) !== this.last?.trailer) return false;
    const { bytes } = this.held;
    for (let at = start + 1; at < end; at++) {
      if (bytes[at] === START && (at + 1 === end || bytes[at + At.length] === bytes[start + At.length])) return false;
    }
    return true;
  }

  private trailerOf(end: number): number {
    return this.held.view.getUint32(end - Back.supply, true) & 0xffffff;
  }

  private take(start: number, end: number): void {
    const { buffer } = this;
    const { bytes, view } = this.held;
    const status = view.getUint16(start + At.status, true);
    this.place(start, end);

    let forced: Quality = bytes[end - Back.shunts] & 3 ? Quality.shunt : Quality.good;
    if (status & Status.testMode || (bytes[start + At.source] & 7) !== 0) forced = Quality.testValue;
    const unheard = (status & (Status.noData | Status.dataError)) !== 0;
    const range = RANGES[bytes[end - Back.range] & 7];
    const rpm = status & Status.speedOff ? Number.NaN : this.speedRpm(start);
    const speedQuality = Number.isNaN(rpm) ? Quality.missing : Quality.good;
    let code = 0;
    for (let at = start + SAMPLES_AT; at < end - Back.samplesEnd; at += 2) {
      const counts = view.getInt16(at, true);
      if (unheard || Math.abs(counts) > FULL_SCALE) {
        code = unheard ? 0 : Math.abs(counts);
        buffer.set(0, Number.NaN, code === OUT_OF_RANGE ? Quality.outOfRange : Quality.errorCode);
      } else {
        buffer.set(0, (counts * range) / (1000 * FULL_SCALE), forced);
      }
      if (this.pulsesPerTurn) buffer.set(1, rpm, speedQuality);
      buffer.advance();
    }

    const supply = bytes[end - Back.supply];
    this.told = { signalLevel: bytes[start + At.signalLevel] };
    if (unheard) {
      this.told.fault = `the receiver gets ${status & Status.noData ? 'no' : 'damaged'} data from the transmitter`;
      this.told.linkProblem = 'The transmitter is not heard. Check its battery, its channel and the antenna.';
    } else {
      if (code > 0) this.told.fault = CODE_FAULTS[code] ?? `the transmitter sends the error code ${code}`;
      this.told.supplyProblem = SUPPLY_PROBLEMS.find(([bit]) => supply & bit)?.[1];
    }
  }

  private place(start: number, end: number): void {
    const { buffer } = this;
    const { bytes } = this.held;
    const intervalS = 1 / (RATES_HZ[bytes[start + At.rate]] as number);
    if (intervalS !== buffer.intervalS) buffer.flush();
    buffer.intervalS = intervalS;
    const sequence = bytes[start + At.sequence];
    const missing = this.last ? (sequence - this.last.sequence - 1) & 0xff : 0;
    // A step back is a receiver that started again.
    if (missing > 0 && missing < 0x80) buffer.lose(((missing * (end - start - SHORTEST_BLOCK)) / 2) * intervalS);
    this.last = { sequence, trailer: this.trailerOf(end) };
  }

  private speedRpm(start: number): number {
    const { bytes, view } = this.held;
    const ticks = view.getUint16(start + At.period, true) * 2 ** (bytes[start + At.shift] & 15);
    return ticks === 0 ? 0 : TICKS_PER_MINUTE / (ticks * (this.pulsesPerTurn ?? 1));
  }
}

const settings = {
  pulsesPerTurn: z.int().min(1).max(65_535).optional().describe('Of the speed input. It adds the channel speed'),
};

export const torqueTrak20k: WireFormat<SettingsOf<typeof settings>> = {
  name: 'torquetrak-20k',
  description: 'Binsfeld TorqueTrak 20K, from its RX20K receiver. Torque comes in mV/V',
  pieces: 'blocks',
  settings,
  signal: ({ pulsesPerTurn }) => ({
    channels: pulsesPerTurn ? ['torque', 'speed'] : ['torque'],
    units: new Map([
      ['torque', 'mV/V'],
      ['speed', 'rpm'],
    ]),
    intervalS: GUESSED_INTERVAL_S,
    // At 50 samples/s a block comes every 2 s.
    silenceLimitS: 5,
  }),
  createDecoder: ({ pulsesPerTurn }, output) => new TorqueTrakDecoder(pulsesPerTurn, output),
};
