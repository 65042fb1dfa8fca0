import { ROLLER_EXPONENT, weighed } from './duty.js';
import { type HeldBlock, holding, type Samples } from './held-block.js';

let termsTurn = -1;
let lanes: Float64Array | undefined;

/** The kernel's own span, once the held samples have their terms. */
function lanesOf(held: HeldBlock): Float64Array {
  if (termsTurn !== held.turn) held.call.makeTerms(held.end - held.start, weighed(held, ROLLER_EXPONENT).duties);
  termsTurn = held.turn;
  lanes ??= held.kernel.doubles(held.call.SPAN, 18);
  return lanes;
}

/**
 * The sums and extremes of a run of samples, with M for the torque, n for the speed and dt for the hold. Each sum grows
 * sample by sample, so its very bits are the same wherever a block ends. Its owner may set any of them.
 */
export class Span {
  /** Σ dt, twice: `add` can stop by the first, while the second runs on. */
  openS = 0;
  timeS = 0;
  /** Σ M */
  torque = 0;
  /** Σ M·dt, Σ |M|·dt and Σ M²·dt */
  impulse = 0;
  magnitude = 0;
  squares = 0;
  speedKnownS = 0;
  noSpeedS = 0;
  /** The time with a known speed is one or the other. Noise about zero is standstill. */
  runningS = 0;
  standstillS = 0;
  /** Σ n·dt, Σ |n|·dt, Σ M·n·dt and Σ |n|·|M|^(10/3)·dt, where the speed is known. */
  turning = 0;
  travel = 0;
  work = 0;
  duty = 0;
  maxNm = Number.NEGATIVE_INFINITY;
  minNm = Number.POSITIVE_INFINITY;
  maxRpm = Number.NEGATIVE_INFINITY;
  minRpm = Number.POSITIVE_INFINITY;

  /** The largest |M| and |n|; −∞ if there is none. */
  get peakNm(): number {
    return Math.max(this.maxNm, -this.minNm);
  }

  get topSpeedRpm(): number {
    return Math.max(this.maxRpm, -this.minRpm);
  }

  /** Adds samples up to `to`, or until `openS` has reached `fullS`. Returns the first that it left. */
  add(block: Samples, from: number, to: number, fullS = Number.POSITIVE_INFINITY): number {
    let at = from;
    while (at < to && this.openS < fullS) {
      const held = holding(block, at);
      const lanes = lanesOf(held);
      this.write(lanes);
      at = held.start + held.call.addUp(at - held.start, Math.min(to, held.end) - held.start, fullS);
      this.read(lanes);
    }
    return at;
  }

  /** Adds a whole span at once. That is quicker than `add`, but the last bit of a sum then depends on the blocks. */
  join(other: Readonly<Span>): void {
    this.openS += other.openS;
    this.timeS += other.timeS;
    this.torque += other.torque;
    this.impulse += other.impulse;
    this.magnitude += other.magnitude;
    this.squares += other.squares;
    this.speedKnownS += other.speedKnownS;
    this.noSpeedS += other.noSpeedS;
    this.runningS += other.runningS;
    this.standstillS += other.standstillS;
    this.turning += other.turning;
    this.travel += other.travel;
    this.work += other.work;
    this.duty += other.duty;
    this.maxNm = Math.max(this.maxNm, other.maxNm);
    this.minNm = Math.min(this.minNm, other.minNm);
    this.maxRpm = Math.max(this.maxRpm, other.maxRpm);
    this.minRpm = Math.min(this.minRpm, other.minRpm);
  }

  clear(): void {
    this.read(EMPTY);
  }

  private write(lanes: Float64Array): void {
    lanes[0] = this.openS;
    lanes[1] = this.timeS;
    lanes[2] = this.torque;
    lanes[3] = this.impulse;
    lanes[4] = this.magnitude;
    lanes[5] = this.squares;
    lanes[6] = this.speedKnownS;
    lanes[7] = this.runningS;
    lanes[8] = this.noSpeedS;
    lanes[9] = this.standstillS;
    lanes[10] = this.turning;
    lanes[11] = this.travel;
    lanes[12] = this.work;
    lanes[13] = this.duty;
    lanes[14] = this.maxNm;
    lanes[15] = -this.minNm;
    lanes[16] = this.maxRpm;
    lanes[17] = -this.minRpm;
  }

  private read(lanes: Float64Array): void {
    this.openS = lanes[0];
    this.timeS = lanes[1];
    this.torque = lanes[2];
    this.impulse = lanes[3];
    this.magnitude = lanes[4];
    this.squares = lanes[5];
    this.speedKnownS = lanes[6];
    this.runningS = lanes[7];
    this.noSpeedS = lanes[8];
    this.standstillS = lanes[9];
    this.turning = lanes[10];
    this.travel = lanes[11];
    this.work = lanes[12];
    this.duty = lanes[13];
    this.maxNm = lanes[14];
    this.minNm = -lanes[15];
    this.maxRpm = lanes[16];
    this.minRpm = -lanes[17];
  }
}

const EMPTY = new Float64Array(18).fill(Number.NEGATIVE_INFINITY, 14);

const whole = new Span();
let wholeOf: Samples | undefined;

/** The span of all its samples, worked out once. Lent until that of another block is asked for. */
export function spanOf(block: Samples): Readonly<Span> {
  if (block !== wholeOf) {
    whole.clear();
    whole.add(block, 0, block.count);
    wholeOf = block;
  }
  return whole;
}

const part = new Span();

/** Lent until the next call. */
export function spanOfPart(block: Samples, from: number, to: number): Readonly<Span> {
  if (to - from === block.count) return spanOf(block);
  part.clear();
  part.add(block, from, to);
  return part;
}

/** The last call of `addRunning`, which the parts of a drive make one after the other. */
const last = { turn: -1, from: 0, to: 0, before: new Float64Array(2), after: new Float64Array(2) };

/** Adds to just two sums of a span, as `add` would. */
export function addRunning(
  times: Pick<Span, 'speedKnownS' | 'runningS'>,
  block: Samples,
  from: number,
  to: number,
): void {
  const { before, after } = last;
  for (let at = from; at < to; at = last.to) {
    const held = holding(block, at);
    const end = Math.min(to, held.end);
    const isSame = last.turn === held.turn && last.from === at && last.to === end;
    if (!(isSame && before[0] === times.speedKnownS && before[1] === times.runningS)) {
      const lanes = lanesOf(held);
      last.turn = held.turn;
      last.from = at;
      last.to = end;
      lanes[6] = before[0] = times.speedKnownS;
      lanes[7] = before[1] = times.runningS;
      held.call.addRunning(at - held.start, end - held.start);
      after[0] = lanes[6];
      after[1] = lanes[7];
    }
    times.speedKnownS = after[0];
    times.runningS = after[1];
  }
}
