import { narrow } from '../../../kernels/columns.js';
import type { LoadBlock } from '../../../signal/block.js';
import { type Draft, type Piece, pack } from '../../../store/history/piece.js';

const PIECE_S = 0.25;
const [FEWEST_SAMPLES, MOST_SAMPLES] = [8, 1024];
/** The speed is kept at this rate or up to twice that, which no speed pick-up resolves. */
const SPEED_RATE_HZ = 1000;
/** Times within a piece are float32, so it spans no long gap. */
const LONG_GAP_S = 1;
/** Bounds the seconds before a trigger to about a million samples. */
const MOST_NEEDED_PIECES = 1000;
/** What the objects of a piece take beside its numbers. */
const PIECE_OVERHEAD_BYTES = 400;
/** The samples' wall time stays as it is through less jitter and drift than this, so that a close view stands still. */
const MOST_DRIFT_MS = 100;

export interface LabelledPiece extends Piece {
  /** The wall time at which the drive's clock read 0. */
  originMs: number;
}

const bytesOf = ({ numbers }: Piece): number => numbers.buffer.byteLength + PIECE_OVERHEAD_BYTES;

const draftOf = (room: number): Draft => ({
  count: 0,
  torqueNm: new Float32Array(room),
  speedRpm: new Float32Array(room),
  offsetS: new Float32Array(room),
});

/** Every sample of the last minutes, ready to be shown or stored. */
export class RecentPieces {
  /** Oldest first. A piece is lent: its numbers are overwritten once it has left the list. */
  readonly pieces: LabelledPiece[] = [];
  /** Where the hold of the newest sample ends, on the drive's clock. */
  endS = Number.NEGATIVE_INFINITY;
  intervalS = 0;
  private bytes = 0;
  private originMs = Number.NaN;
  private readonly spares: ArrayBufferLike[] = [];
  private draft = draftOf(0);
  private startS = 0;
  private lastS = 0;

  constructor(private readonly onPiece: (piece: Piece) => void) {}

  add(block: LoadBlock, originMs: number): void {
    const { count, intervalS, gapBeforeS, timeS, holdS } = block;
    if (!(intervalS < 1.5 * this.intervalS && this.intervalS < 1.5 * intervalS)) this.setInterval(intervalS);
    if (gapBeforeS > 0 && this.endS > Number.NEGATIVE_INFINITY) this.markGap(gapBeforeS);
    if (!(Math.abs(originMs - this.originMs) <= MOST_DRIFT_MS)) {
      this.seal();
      this.originMs = originMs;
    }
    for (let i = 0; i < count; ) i = this.fill(block, i);
    this.endS = timeS[count - 1] + holdS[count - 1];
  }

  /** Makes a piece of the samples that are in none yet. */
  seal(): void {
    if (this.draft.count === 0) return;
    const piece = this.packDraft(this.spares.pop());
    this.draft.count = 0;
    this.pieces.push(piece);
    this.bytes += bytesOf(piece);
    this.onPiece(piece);
  }

  /**
   * With the samples that are in no piece yet. The wall time falls back when the clock is set, and when a backlog that
   * looked like an outage has caught up. Older samples then move back too, but only so far that none hides another.
   */
  all(): LabelledPiece[] {
    const pieces = [...this.pieces, ...(this.draft.count > 0 ? [this.packDraft()] : [])];
    for (let i = pieces.length - 2; i >= 0; i--) {
      const [piece, next] = [pieces[i], pieces[i + 1]];
      const latestMs = next.originMs + 1000 * Math.max(0, next.startS - piece.endS - this.intervalS);
      if (piece.originMs > latestMs) pieces[i] = { ...piece, originMs: latestMs };
    }
    return pieces;
  }

  /** Keeps the last `neededS` whatever they take, and the last `wantedS` as far as they fit into `roomBytes`. */
  forget(neededS: number, wantedS: number, roomBytes: number): void {
    const { pieces, spares } = this;
    while (pieces.length > 0) {
      const ageS = this.endS - pieces[0].endS;
      if (ageS <= neededS && pieces.length <= MOST_NEEDED_PIECES) return;
      if (ageS <= wantedS && this.bytes <= roomBytes) return;
      const oldest = pieces.shift() as Piece;
      this.bytes -= bytesOf(oldest);
      if (spares.length < 4) spares.push(oldest.numbers.buffer);
    }
  }

  private packDraft(spare?: ArrayBufferLike): LabelledPiece {
    const stride = Math.max(1, Math.floor(1.001 / (this.intervalS * SPEED_RATE_HZ)));
    const { startS, lastS: endS, originMs } = this;
    return { startS, endS, originMs, numbers: pack(this.draft, stride, spare) };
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
    const to = Math.min(count, from + torques.length - draft.count);
    narrow(torqueNm, from, to, torques, draft.count);
    narrow(speedRpm, from, to, speeds, draft.count);
    narrow(timeS, from, to, offsetS, draft.count, this.startS);
    draft.count += to - from;
    this.lastS = timeS[to - 1];
    if (draft.count === torques.length) this.seal();
    return to;
  }
}
