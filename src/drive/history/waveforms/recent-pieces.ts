import type { LoadBlock } from '../../../signal/block.js';
import { type Draft, type Piece, pack } from '../../../store/history/piece.js';

const PIECE_S = 0.25;
const [FEWEST_SAMPLES, MOST_SAMPLES] = [8, 1024];
/** The speed is kept at this rate or up to twice that, which no speed pick-up resolves. */
const SPEED_RATE_HZ = 1000;
/** Times within a piece are float32, so it spans no long gap. */
const LONG_GAP_S = 1;
/** Bounds the memory to about a million samples. */
const MOST_PIECES = 1000;

const draftOf = (room: number): Draft => ({
  count: 0,
  torqueNm: new Float32Array(room),
  speedRpm: new Float32Array(room),
  offsetS: new Float32Array(room),
});

/** Every sample of the last seconds, ready to be stored. */
export class RecentPieces {
  /** Oldest first. A piece is lent: its numbers are overwritten once it has left the list. */
  readonly pieces: Piece[] = [];
  /** Where the hold of the newest sample ends, on the drive's clock. */
  endS = Number.NEGATIVE_INFINITY;
  private readonly spares: ArrayBufferLike[] = [];
  private draft = draftOf(0);
  private intervalS = 0;
  private startS = 0;
  private lastS = 0;

  constructor(private readonly onPiece: (piece: Piece) => void) {}

  add(block: LoadBlock): void {
    const { count, intervalS, gapBeforeS, timeS, holdS } = block;
    if (!(intervalS < 1.5 * this.intervalS && this.intervalS < 1.5 * intervalS)) this.setInterval(intervalS);
    if (gapBeforeS > 0 && this.endS > Number.NEGATIVE_INFINITY) this.markGap(gapBeforeS);
    for (let i = 0; i < count; ) i = this.fill(block, i);
    this.endS = timeS[count - 1] + holdS[count - 1];
  }

  /** Makes a piece of the samples that are in none yet. */
  seal(): void {
    const { draft, pieces, startS, lastS } = this;
    if (draft.count === 0) return;
    const stride = Math.max(1, Math.floor(1.001 / (this.intervalS * SPEED_RATE_HZ)));
    const piece = { startS, endS: lastS, numbers: pack(draft, stride, this.spares.pop()) };
    draft.count = 0;
    if (pieces.push(piece) > MOST_PIECES) this.forgetOldest();
    this.onPiece(piece);
  }

  forgetBefore(clockS: number): void {
    while (this.pieces.length > 0 && this.pieces[0].endS < clockS) this.forgetOldest();
  }

  private forgetOldest(): void {
    const { numbers } = this.pieces.shift() as Piece;
    if (this.spares.length < 4) this.spares.push(numbers.buffer);
  }

  private setInterval(intervalS: number): void {
    this.seal();
    this.intervalS = intervalS;
    this.draft = draftOf(Math.max(FEWEST_SAMPLES, Math.min(MOST_SAMPLES, Math.round(PIECE_S / intervalS))));
  }

  private markGap(gapS: number): void {
    const { draft, endS } = this;
    const at = draft.count++;
    if (at === 0) this.startS = endS;
    this.lastS = endS;
    draft.torqueNm[at] = Number.NaN;
    draft.speedRpm[at] = at > 0 ? draft.speedRpm[at - 1] : Number.NaN;
    draft.offsetS[at] = endS - this.startS;
    if (gapS > LONG_GAP_S || draft.count === draft.torqueNm.length) this.seal();
  }

  /** Takes samples until the draft is full or the block ends, and returns the first that it did not take. */
  private fill({ count, timeS, torqueNm, speedRpm }: LoadBlock, from: number): number {
    const { draft } = this;
    const { torqueNm: torques, speedRpm: speeds, offsetS } = draft;
    if (draft.count === 0) this.startS = timeS[from];
    const { startS } = this;
    const to = Math.min(count, from + torques.length - draft.count);
    for (let i = from, at = draft.count; i < to; i++, at++) {
      torques[at] = torqueNm[i];
      speeds[at] = speedRpm[i];
      offsetS[at] = timeS[i] - startS;
    }
    draft.count += to - from;
    this.lastS = timeS[to - 1];
    if (draft.count === torques.length) this.seal();
    return to;
  }
}
