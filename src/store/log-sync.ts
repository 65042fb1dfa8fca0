import { closeSync, fdatasync, fdatasyncSync, openSync } from 'node:fs';
import type { Clock } from '../runtime/clock.js';

/**
 * Brings commits from SQLite's log onto the disk. SQLite would do it with fsync, which also writes the file's times
 * through the file system's journal, and always on the thread that reads the instruments.
 * SQLite holds no lock on its log, so a second descriptor is safe.
 */
export class LogSync {
  private readonly file: number;
  private startedS: number | null = null;
  private again = false;
  private closed = false;

  constructor(
    storePath: string,
    private readonly clock: Clock,
    private readonly onFailure: (error: Error) => void,
  ) {
    this.file = openSync(`${storePath}-wal`, 'r+');
  }

  /** How long a sync in the background has been waiting for the disk. */
  get waitingS(): number {
    return this.startedS === null ? 0 : this.clock.monotonicS() - this.startedS;
  }

  now(): void {
    try {
      fdatasyncSync(this.file);
    } catch (error) {
      this.onFailure(error as Error);
    }
  }

  inBackground(): void {
    this.again = this.startedS !== null;
    if (this.again) return;
    this.startedS = this.clock.monotonicS();
    fdatasync(this.file, (error) => {
      this.startedS = null;
      if (this.closed) return closeSync(this.file);
      if (error) this.onFailure(error);
      if (this.again) this.inBackground();
    });
  }

  close(): void {
    this.closed = true;
    if (this.startedS === null) closeSync(this.file);
  }
}
