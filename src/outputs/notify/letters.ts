/** Mail that waits beside the alarms, so that it cannot hold them up: reports, and what some recipients still lack. */
import { z } from 'zod';
import type { Clock } from '../../runtime/clock.js';
import type { Health } from '../../runtime/component.js';
import { Retry } from './retry.js';
import { type LeftOut, SendFailure } from './sender.js';

const MOST_WAITING = 100;
const LOSS_SHOWN_S = 60;

export const letterSchema = z.object({
  title: z.string(),
  text: z.string(),
  /** The path of a report, to be attached. */
  file: z.string().optional(),
  /** Those of the recipients that still lack it. Default: all. */
  owedTo: z.array(z.string()).optional(),
});
export type Letter = z.infer<typeof letterSchema>;

interface Uses {
  clock: Clock;
  send(letter: Letter): Promise<LeftOut[]>;
  warn(message: string): void;
  /** `waiting` has changed. */
  save(): void;
}

export class Letters {
  readonly retry = new Retry();
  readonly counts = { sent: 0, givenUp: 0, refusedRecipients: 0 };
  private loss = { detail: '', untilS: Number.NEGATIVE_INFINITY };
  private turn = 0;

  constructor(
    public waiting: Letter[],
    private readonly uses: Uses,
  ) {}

  add(letter: Letter): void {
    this.waiting.push(letter);
    if (this.waiting.length > MOST_WAITING) this.giveUp(this.waiting[0], `more than ${MOST_WAITING} mails wait`);
    this.uses.save();
  }

  /** For a mail that the server took for some recipients only. */
  followUp({ title, text, file }: Letter, leftOut: LeftOut[]): void {
    for (const { address, answer } of leftOut.filter(({ isFinal }) => isFinal)) {
      this.counts.refusedRecipients++;
      this.uses.warn(`the mail server refuses ${address} (${answer})`);
    }
    const deferred = leftOut.filter(({ isFinal }) => !isFinal);
    if (deferred.length === 0) return;
    this.add({ title, text, file, owedTo: deferred.map(({ address }) => address) });
    if (!this.retry.problem) this.failed(new Error(`${deferred[0].address}: ${deferred[0].answer}`));
  }

  /** They take turns, so that one full mailbox blocks no other mail. Never rejects. */
  async sendNext(): Promise<void> {
    const letter = this.waiting[this.turn % this.waiting.length];
    try {
      const leftOut = await this.uses.send(letter);
      this.counts.sent++;
      this.remove(letter);
      this.retry.succeeded();
      this.followUp(letter, leftOut);
    } catch (error) {
      this.turn++;
      if (error instanceof SendFailure && error.advice.isFinal) this.giveUp(letter, error.message);
      else this.failed(error as Error);
    }
  }

  remarks(): Health[] {
    const { waiting, retry, loss } = this;
    return [
      ...(retry.problem ? [{ ok: false, detail: `mails waiting: ${waiting.length} (${retry.problem})` }] : []),
      ...(this.uses.clock.monotonicS() < loss.untilS ? [{ ok: false, detail: loss.detail }] : []),
    ];
  }

  private failed(error: Error): void {
    this.retry.failed(error, this.uses.clock.monotonicS());
    this.uses.warn(`a mail has to wait (${error.message})`);
  }

  private giveUp(letter: Letter, reason: string): void {
    this.counts.givenUp++;
    const detail = `"${letter.title}" was given up (${reason})`;
    this.loss = { detail, untilS: this.uses.clock.monotonicS() + LOSS_SHOWN_S };
    this.uses.warn(detail);
    this.remove(letter);
  }

  private remove(letter: Letter): void {
    this.waiting = this.waiting.filter((each) => each !== letter);
    if (this.waiting.length === 0) this.retry.succeeded();
    this.uses.save();
  }
}
