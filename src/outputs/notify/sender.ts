/** One way to reach people. */
import type { Notice } from './wording.js';

const ATTEMPT_S = 10;

/** Its message holds no secret. */
export class SendFailure extends Error {
  constructor(
    message: string,
    readonly advice: { retryAfterS?: number | undefined; isFinal?: boolean } = {},
  ) {
    super(message);
  }
}

/** The recipients that a mail server left out of a message that it took for others. */
export interface LeftOut {
  address: string;
  answer: string;
  isFinal: boolean;
}

export interface Sender {
  /** Resolves when the receiver has accepted it. */
  send(notice: Notice, signal: AbortSignal): Promise<LeftOut[]>;
}

/** Ends `work` after 10 s, or when `stopping` says so. */
export async function attempt<Result>(
  work: (signal: AbortSignal) => Promise<Result>,
  stopping?: AbortSignal,
): Promise<Result> {
  const limit = new AbortController();
  const abort = (): void => limit.abort();
  const timer = setTimeout(abort, 1000 * ATTEMPT_S);
  stopping?.addEventListener('abort', abort);
  try {
    return await work(limit.signal);
  } catch (error) {
    throw limit.signal.aborted ? new SendFailure(`no answer within ${ATTEMPT_S} s`) : error;
  } finally {
    clearTimeout(timer);
    stopping?.removeEventListener('abort', abort);
  }
}
