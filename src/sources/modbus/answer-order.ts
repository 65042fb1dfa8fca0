import { isRefusal, MOST_REGISTERS, ModbusFailure, type Span } from './reader.js';

const MARKER_TRIES = 3;

/**
 * Keeps one RTU unit's answers in step with our requests. An RTU answer names its unit and its length, but not its
 * request, and no wait is long enough to rule out a late one. A unit answers in order, though: once it has answered a
 * marker, a read of a length that is never otherwise asked for, no older answer is left to come.
 */
export class AnswerOrder {
  private readonly countsAsked = new Set<number>();
  private inStep = true;
  private markersMissed = 0;

  async read(span: Span, exchange: (span: Span) => Promise<Buffer>): Promise<Buffer> {
    this.countsAsked.add(span.count);
    try {
      if (!this.inStep) await this.getInStep(span, exchange);
      return await exchange(span);
    } catch (error) {
      if (!isRefusal(error)) this.inStep = false;
      throw error;
    }
  }

  private async getInStep(span: Span, exchange: (span: Span) => Promise<Buffer>): Promise<void> {
    const answered = (asked: Span): Promise<unknown> =>
      exchange(asked).catch((error) => {
        if (!isRefusal(error)) throw error;
      });
    // This answer may be the late one, so it only shows that the unit is there.
    await answered(span);
    try {
      await answered({ ...span, count: this.markerCount() });
      this.markersMissed = 0;
    } catch (error) {
      // Some devices ignore a read that they do not expect. There, a whole timeout with no further answer has to do.
      const ignored = error instanceof ModbusFailure && error.kind === 'silence';
      if (!ignored || ++this.markersMissed < MARKER_TRIES) throw error;
    }
    this.inStep = true;
  }

  private markerCount(): number {
    let count = 1;
    while (count < MOST_REGISTERS && this.countsAsked.has(count)) count++;
    return count;
  }
}
