import { crc32 } from 'node:zlib';
import type { DecoderOutput } from '../decoder.js';
import { HeldBytes } from '../held-bytes.js';
import { CRC_BYTES, Header, MOST_FRAME_BYTES, SYNC } from './stator-layout.js';

const LEAD_BYTES = Header.invertedLength + 2;
const NO_FRAME = 'no stator frame starts in these bytes';
const BAD_CRC = 'a frame failed its CRC';
const CUT_SHORT = 'a frame was cut short';

/** Finds the frames in a stream. After damage it searches on from the next byte, so it loses no intact frame. */
export class StatorFramer {
  private readonly held = new HeldBytes(2 * MOST_FRAME_BYTES, () => this.scan(0));
  readonly bytes = this.held.bytes;
  readonly view = this.held.view;
  /** Why the bytes since the last good frame are skipped. */
  private reason = NO_FRAME;

  constructor(
    /** The frame lies in `view`, and its CRC is right. */
    private readonly onFrame: (at: number, length: number) => void,
    private readonly output: Pick<DecoderOutput, 'skipped'>,
  ) {}

  write(bytes: Uint8Array): void {
    this.held.add(bytes);
  }

  /** A frame that lost bytes keeps the ones behind it waiting. In a silence, this lets them out. */
  releaseWholeFrames(): void {
    for (let at = 1; at + LEAD_BYTES <= this.held.end; at++) {
      const length = this.lengthAt(at);
      if (length === 0 || at + length > this.held.end || !this.crcMatches(at, length)) continue;
      this.reason = CUT_SHORT;
      this.scan(at);
      at = 0;
    }
  }

  /** The next bytes do not continue the last ones. */
  interrupt(): void {
    this.releaseWholeFrames();
    if (this.held.end > 0) this.output.skipped(this.held.end, this.reason === NO_FRAME ? CUT_SHORT : this.reason);
    this.held.drop(this.held.end);
    this.reason = NO_FRAME;
  }

  private scan(from: number): void {
    let at = from;
    let accounted = 0;
    while (at + LEAD_BYTES <= this.held.end) {
      const length = this.lengthAt(at);
      if (length === 0) {
        at++;
      } else if (at + length > this.held.end) {
        break;
      } else if (this.crcMatches(at, length)) {
        if (at > accounted) this.output.skipped(at - accounted, this.reason);
        this.reason = NO_FRAME;
        this.onFrame(at, length);
        at += length;
        accounted = at;
      } else {
        this.reason = BAD_CRC;
        at++;
      }
    }
    if (at > accounted) this.output.skipped(at - accounted, this.reason);
    this.held.drop(at);
  }

  /** The length of the frame that seems to start here, or 0. */
  private lengthAt(at: number): number {
    if (this.held.bytes[at] !== SYNC[0] || this.held.bytes[at + 1] !== SYNC[1]) return 0;
    const length = this.view.getUint16(at + Header.length, true);
    if ((length ^ this.view.getUint16(at + Header.invertedLength, true)) !== 0xffff) return 0;
    return length >= LEAD_BYTES + 1 + CRC_BYTES && length <= MOST_FRAME_BYTES ? length : 0;
  }

  private crcMatches(at: number, length: number): boolean {
    const covered = length - CRC_BYTES;
    return crc32(this.held.bytes.subarray(at, at + covered)) === this.view.getUint32(at + covered, true);
  }
}
