import type { Duplex } from 'node:stream';
import type { FaultKind } from './faults.js';
import { Random } from './random.js';

/** With this much unsent to every reader, the simulation waits. */
const CONGESTED_BYTES = 256 * 1024;
/** A reader that falls this far behind the others is hung up on, and a stall holds no more than this. */
const MOST_BACKLOG_BYTES = 16 * 1024 * 1024;
const CORRUPT_SHARE = 0.01;

/** The cable from the instrument to its readers, with the faults that a cable has. */
export class Wire {
  readonly readers = new Set<Duplex>();
  private readonly random: Random;
  private held: { bytes: Buffer; to: Duplex[] }[] = [];
  private heldBytes = 0;

  constructor(
    private readonly faults: ReadonlySet<FaultKind>,
    seed: number,
  ) {
    this.random = new Random(seed);
  }

  get congested(): boolean {
    return this.readers.size > 0 && [...this.readers].every((reader) => reader.writableLength > CONGESTED_BYTES);
  }

  /** Queues bytes, which are the wire's from now on. */
  send(bytes: Buffer, to: Duplex[] = [...this.readers]): void {
    if (this.faults.has('dropout') || this.faults.has('restart') || this.heldBytes > MOST_BACKLOG_BYTES) return;
    if (this.faults.has('corrupt')) {
      for (let i = 0; i < bytes.length; i++) {
        if (this.random.between(0, 1) < CORRUPT_SHARE) bytes[i] ^= 1 << Math.floor(this.random.between(0, 8));
      }
    }
    this.held.push({ bytes, to });
    this.heldBytes += bytes.length;
  }

  /** Writes what is queued, unless the wire is stalled. */
  flush(): void {
    if (!this.faults.has('stall')) this.release();
  }

  release(): void {
    if (this.held.length === 0) return;
    for (const reader of this.readers) {
      const own = this.held.filter(({ to }) => to.includes(reader)).map(({ bytes }) => bytes);
      if (reader.writableLength > 2 * MOST_BACKLOG_BYTES) reader.destroy();
      else if (own.length > 0 && reader.writable) reader.write(Buffer.concat(own));
    }
    this.held = [];
    this.heldBytes = 0;
  }
}
