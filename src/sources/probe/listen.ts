import { setTimeout as sleep } from 'node:timers/promises';
import { systemClock } from '../../runtime/clock.js';
import { withDeadline } from '../../runtime/deadline.js';
import { silentLog } from '../../runtime/log.js';
import { UserError } from '../../signal/user-error.js';
import { type Endpoint, Link } from '../links/link.js';

/** Bytes as they arrived, on the monotonic clock. */
export interface Chunk {
  bytes: Buffer;
  atS: number;
}

interface Listening {
  durationS: number;
  /** Sent ten times a second. Without it, nothing is ever sent. */
  command?: string | undefined;
  onBytes?: ((bytes: Buffer) => void) | undefined;
}

const MOST_KEPT_BYTES = 16e6;
const MOST_KEPT_CHUNKS = 100_000;
const POLL_MS = 100;

/** Where the gateway would try again, a probe says what is wrong. */
export async function openOnce(link: Link): Promise<void> {
  await link.start();
  while (link.state === 'connecting') await sleep(POLL_MS);
  if (Number.isNaN(link.openedS)) throw new UserError(`${link.endpoint.label}: ${link.reason}`);
}

/** Listens on one connection, until the time is up or the connection ends. */
export async function listen(endpoint: Endpoint, { durationS, command, onBytes }: Listening): Promise<Chunk[]> {
  const chunks: Chunk[] = [];
  let keptBytes = 0;
  let closed = (): void => {};
  const ended = new Promise<void>((resolve) => (closed = resolve));
  function bytes(lent: Buffer): void {
    onBytes?.(lent);
    keptBytes += lent.length;
    if (keptBytes > MOST_KEPT_BYTES || chunks.length === MOST_KEPT_CHUNKS) return;
    chunks.push({ bytes: Buffer.from(lent), atS: systemClock.monotonicS() });
  }
  const link = new Link(endpoint, { opened() {}, bytes, closed }, { clock: systemClock, log: silentLog });
  const asking = command ? setInterval(() => link.write(Buffer.from(command)), POLL_MS) : undefined;
  try {
    await openOnce(link);
    await withDeadline(ended, 1000 * durationS);
    return chunks;
  } finally {
    clearInterval(asking);
    await link.stop();
  }
}

/**
 * How fast something grows that has reached `totals[i]` with chunk i. The first quarter of the time is left out,
 * since it may hold a backlog. `undefined` when it came all at once.
 */
export function paceOf(chunks: Chunk[], totals: number[]): number | undefined {
  const steps = chunks.map(({ atS }, i) => ({ atS, total: totals[i] })).filter(({ total }, i) => total > totals[i - 1]);
  const last = steps.at(-1);
  if (!last) return undefined;
  const first = steps.findLast(({ atS }) => atS <= 0.75 * steps[0].atS + 0.25 * last.atS) ?? steps[0];
  return last.atS - first.atS < 0.1 ? undefined : (last.total - first.total) / (last.atS - first.atS);
}
