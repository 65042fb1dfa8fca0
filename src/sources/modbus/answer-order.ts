import { isRefusal, ModbusFailure, type RegisterRange } from './reader.js';

type Exchange = (range: RegisterRange) => Promise<Buffer>;

const MARKER_TRIES = 3;
/** No unit queues more requests than this. */
const MOST_OPEN = 32;

/**
 * Keeps one RTU unit's answers in step with our requests. An RTU answer names its unit and its length, but not its
 * request, and no wait is long enough to rule out a late one. A unit answers in order, though, so the answer to a
 * marker, a read of a length that is never otherwise asked for, shows that nothing asked before it is left to come.
 */
export class AnswerOrder {
  private readonly countsAsked = new Set<number>();
  /** The lengths of the reads that may still be answered, oldest first. */
  private open: number[] = [];
  private answersMarkers = false;
  private markersMissed = 0;

  async read(range: RegisterRange, exchange: Exchange): Promise<Buffer> {
    this.countsAsked.add(range.count);
    if (!this.isInStep()) await this.getInStep(range, exchange);
    return this.ask(range, exchange);
  }

  private isInStep(): boolean {
    return !this.open.some((count) => this.countsAsked.has(count));
  }

  /** An answer is booked to the oldest read that it could belong to. */
  private async ask(range: RegisterRange, exchange: Exchange): Promise<Buffer> {
    if (this.open.push(range.count) > MOST_OPEN) this.open.shift();
    try {
      const registers = await exchange(range);
      this.open.splice(0, this.open.indexOf(range.count) + 1);
      return registers;
    } catch (error) {
      if (isRefusal(error)) this.open.shift();
      throw error;
    }
  }

  private async getInStep(range: RegisterRange, exchange: Exchange): Promise<void> {
    const answered = (asked: RegisterRange): Promise<unknown> =>
      this.ask(asked, exchange).catch((error) => {
        if (!isRefusal(error)) throw error;
      });
    // This answer may be the late one, so it only shows that the unit is there.
    await answered(range);
    try {
      while (!this.isInStep()) {
        await answered({ ...range, count: this.markerCount() });
        this.answersMarkers = true;
      }
    } catch (error) {
      // Some devices ignore a read that they do not expect. There, a whole timeout with no further answer has to do.
      const ignored = !this.answersMarkers && error instanceof ModbusFailure && error.kind === 'silence';
      if (!ignored || ++this.markersMissed < MARKER_TRIES) throw error;
      this.open = [];
    }
  }

  private markerCount(): number {
    let count = 1;
    while (this.countsAsked.has(count)) count++;
    return count;
  }
}
