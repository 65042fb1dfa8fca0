/**
 * Amplitude and frequency of the lasting oscillation, with no buffer of samples.
 *
 * Reversals are counted behind a ladder of gates, each twice the one before, so that some gate lies above the noise and
 * below the swing whatever the signal. Each rung measures its swings in packets, and believes only what two packets in
 * a row sustain. A load step, a spike and the ringing that dies after them are therefore no oscillation.
 */

import { extremesOf } from '../../kernels/columns.js';
import type { OscillationState, Row } from '../../messages/saved-state.js';
import type { LoadBlock } from '../../signal/block.js';
import { restoreRow, saveRow } from '../saved-row.js';
import { Alternation, fade } from './alternation.js';

const PACKET_S = 0.4;
const PACKET_SWINGS = 4;
/** A slower swing, below 0.2 Hz, is more and more a change of load, and fades out. At the longest, 0.2 % is left. */
const FULL_SWING_S = 2.5;
const LONGEST_SWING_S = 60;
/** The periods of noise scatter by a third of their mean or more. */
const REGULAR_SCATTER = 0.25;
/** An oscillation below this share of the largest one is never taken as the dominant one. */
const LEAST_SHARE = 0.25;
/** Swings that fall below this share of those before them are dying away. */
const SUSTAINED = 0.92;
/** The true swing is taken to lie above the large sampled ones by at most this many times their lead on the usual one. */
const UNEQUAL_REACH = 3;
const MOST_RUNGS = 16;

export interface Oscillation {
  amplitudeNm: number;
  frequencyHz: number;
}

const NONE: Oscillation = { amplitudeNm: 0, frequencyHz: Number.NaN };

/** An elastomer heats with a² · f, which is where the makers' √f comes from. */
function heating(amplitudeNm: number, frequencyHz: number): number {
  return amplitudeNm * amplitudeNm * frequencyHz;
}

const REVERSAL = ['direction', 'extremeNm', 'extremeS'] as const;
const RUNG = [
  ...REVERSAL,
  ...(['turnNm', 'turnS', 'packetStartS', 'cycleStartS', 'swings', 'swingSquares'] as const),
  ...(['periodSquares', 'largest', 'second', 'third', 'lastPacketNm', 'lastPacketHz'] as const),
  ...(['lastPacketLargest', 'amplitudeNm', 'frequencyHz', 'scatter', 'slowestS', 'slow', 'seenS'] as const),
] as const;

class Rung {
  direction = 1;
  extremeNm = Number.NaN;
  extremeS = 0;
  turnNm = 0;
  turnS = Number.NaN;
  /** When the last turn came to light. On a plateau, noise moves `turnS` about, but not this. */
  seenS = Number.NaN;

  packetStartS = 0;
  cycleStartS = 0;
  swings = 0;
  swingSquares = 0;
  periodSquares = 0;
  largest = 0;
  second = 0;
  third = 0;
  slowestS = 0;

  lastPacketNm = Number.NaN;
  lastPacketHz = 0;
  lastPacketLargest = 0;
  amplitudeNm = Number.NaN;
  frequencyHz = 0;
  /** Of the periods in the last packet, as a share of their mean. */
  scatter = 0;
  /** The last packet was faded. */
  slow = false;

  constructor(private readonly gateNm: number) {}

  /** False when the point changes nothing here, and so cannot on a higher rung. */
  take(torqueNm: number, timeS: number, nowS: number, intervalS: number): boolean {
    const retreat = this.direction * (this.extremeNm - torqueNm);
    if (retreat > this.gateNm) {
      this.turn(nowS, intervalS);
      this.direction = -this.direction;
    } else if (retreat >= 0) {
      return false;
    }
    this.extremeNm = torqueNm;
    this.extremeS = timeS;
    return true;
  }

  swingsAt(nowS: number): boolean {
    return this.amplitudeNm > 0 && nowS - this.turnS <= 1 + 2 / this.frequencyHz;
  }

  save(): Row {
    return saveRow(this, Number.isNaN(this.turnS) ? REVERSAL : RUNG);
  }

  restore(row: Row): void {
    restoreRow(this, RUNG, row);
  }

  private turn(nowS: number, intervalS: number): void {
    const swing = Math.abs(this.extremeNm - this.turnNm);
    const tookS = nowS - this.seenS;
    this.seenS = nowS;
    this.turnNm = this.extremeNm;
    this.turnS = this.extremeS;
    if (!(tookS <= LONGEST_SWING_S)) {
      this.lastPacketNm = Number.NaN;
      this.amplitudeNm = Number.NaN;
      this.startPacket();
      return;
    }
    this.swingSquares += swing * swing;
    if (tookS > this.slowestS) this.slowestS = tookS;
    if (swing > this.third) {
      this.third = Math.min(swing, this.second);
      this.second = Math.max(this.second, Math.min(swing, this.largest));
      this.largest = Math.max(this.largest, swing);
    }
    if ((++this.swings & 1) === 1) return;
    this.periodSquares += (this.turnS - this.cycleStartS) ** 2;
    this.cycleStartS = this.turnS;
    if (this.swings >= PACKET_SWINGS && this.turnS - this.packetStartS >= PACKET_S) this.closePacket(swing, intervalS);
  }

  private closePacket(lastSwing: number, intervalS: number): void {
    const spanS = this.turnS - this.packetStartS;
    const cycles = this.swings / 2;
    const frequencyHz = cycles / spanS;
    // The two largest swings may be a step or a spike, so they count as the third.
    const trimmed = this.swingSquares - this.largest ** 2 - this.second ** 2 + 2 * this.third ** 2;
    const usual = Math.sqrt(Math.max(0, trimmed) / this.swings);
    // Samples miss the crest of a sine, on average by sin x / x. That makes its swings unequal, unlike a square wave's.
    const x = Math.PI * Math.min(0.5, frequencyHz * intervalS);
    const most = this.third + UNEQUAL_REACH * Math.max(0, this.third - usual);
    const amplitudeNm =
      (fade(this.slowestS, FULL_SWING_S) * Math.min((usual * x) / Math.sin(x) || this.third, most)) / 2;
    this.slow = this.slowestS > FULL_SWING_S;
    // Ringing that dies away, within this packet and since the last, may lower the reading but never raises it.
    if (lastSwing >= SUSTAINED * this.largest || this.largest >= SUSTAINED * this.lastPacketLargest) {
      this.amplitudeNm = this.lastPacketNm;
      this.frequencyHz = this.lastPacketHz;
    }
    if (heating(amplitudeNm, frequencyHz) < heating(this.amplitudeNm, this.frequencyHz)) {
      this.amplitudeNm = amplitudeNm;
      this.frequencyHz = frequencyHz;
    }
    this.scatter = Math.sqrt(Math.max(0, (cycles * this.periodSquares) / spanS ** 2 - 1));
    this.lastPacketNm = amplitudeNm;
    this.lastPacketHz = frequencyHz;
    this.lastPacketLargest = this.largest;
    this.startPacket();
  }

  private startPacket(): void {
    this.packetStartS = this.turnS;
    this.cycleStartS = this.turnS;
    this.swings = 0;
    this.swingSquares = 0;
    this.periodSquares = 0;
    this.largest = 0;
    this.second = 0;
    this.third = 0;
    this.slowestS = 0;
  }
}

export class OscillationMeter {
  private readonly gateNm: number;
  private readonly rungs: Rung[];
  readonly alternation: Alternation;
  direction = 1;
  extremeNm = -Number.MAX_VALUE;
  extremeS = 0;

  /** Finds amplitudes from 1/64 of `leastNm` upwards, and tells them from noise up to `mostNm`. */
  constructor(leastNm: number, mostNm: number) {
    this.gateNm = leastNm / 32;
    this.alternation = new Alternation(leastNm / 8);
    const length = Math.min(MOST_RUNGS, 7 + Math.round(Math.log2(mostNm / leastNm)));
    this.rungs = Array.from({ length }, (_, i) => new Rung(this.gateNm * 2 ** i));
  }

  add({ torqueNm, timeS, intervalS }: LoadBlock, from: number, to: number): void {
    const { gateNm, rungs } = this;
    let { direction, extremeNm } = this;
    let extremeAt = -1;
    const { min, max } = extremesOf(torqueNm, from, to);
    const furthestNm = direction > 0 ? max : min;
    const cannotTurn = (direction > 0 ? Math.max(max, extremeNm) - min : max - Math.min(min, extremeNm)) <= gateNm;
    if (cannotTurn && direction * (furthestNm - extremeNm) > 0) {
      extremeNm = furthestNm;
      extremeAt = torqueNm.indexOf(furthestNm, from);
    }
    for (let i = cannotTurn ? to : from; i < to; i++) {
      const value = torqueNm[i];
      const retreat = direction * (extremeNm - value);
      if (retreat > gateNm) {
        const atS = extremeAt < 0 ? this.extremeS : timeS[extremeAt];
        for (let rung = 0; rung < rungs.length && rungs[rung].take(extremeNm, atS, timeS[i], intervalS); rung++);
        direction = -direction;
      } else if (retreat >= 0) {
        continue;
      }
      extremeNm = value;
      extremeAt = i;
    }
    this.direction = direction;
    this.extremeNm = extremeNm;
    if (extremeAt >= 0) this.extremeS = timeS[extremeAt];
  }

  /** The largest oscillation, unless a regular one of a like size heats more. */
  dominant(nowS: number): Oscillation {
    let largestNm = 0;
    let chosen: Rung | undefined;
    for (let i = this.rungs.length - 1; i >= 0; i--) {
      const rung = this.rungs[i];
      if (rung.slow || !rung.swingsAt(nowS)) continue;
      largestNm ||= rung.amplitudeNm;
      const rival = rung.scatter < REGULAR_SCATTER && rung.amplitudeNm >= LEAST_SHARE * largestNm;
      if (
        !chosen ||
        (rival && heating(rung.amplitudeNm, rung.frequencyHz) > heating(chosen.amplitudeNm, chosen.frequencyHz))
      ) {
        chosen = rung;
      }
    }
    return chosen ?? NONE;
  }

  /** The largest oscillation, every slow or regular one, and an alternating load. None of them may hide another. */
  all(nowS: number): Oscillation[] {
    const swinging = this.rungs.filter((rung) => rung.swingsAt(nowS));
    const largest = swinging.findLast(({ slow }) => !slow);
    const found = swinging.filter((rung) => rung === largest || rung.slow || rung.scatter < REGULAR_SCATTER);
    const alternating = this.alternation.at(nowS);
    return alternating ? [...found, alternating] : found;
  }

  save(): OscillationState {
    const reversal = saveRow(this, REVERSAL);
    return {
      gateNm: this.gateNm,
      reversal,
      rungs: this.rungs.map((rung) => rung.save()),
      alternation: this.alternation.save(),
    };
  }

  /** Under other gates it starts afresh, which costs a second. */
  restore({ gateNm, reversal, rungs, alternation = [] }: OscillationState): void {
    if (gateNm !== this.gateNm || rungs.length !== this.rungs.length) return;
    restoreRow(this, REVERSAL, reversal);
    this.alternation.restore(alternation);
    for (const [i, rung] of rungs.entries()) this.rungs[i].restore(rung);
  }
}
