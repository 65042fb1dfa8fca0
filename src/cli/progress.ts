import { formatDuration, formatNumber } from '../signal/format.js';

const QUIET_MS = 1000;
const EVERY_MS = 200;
const CLEAR_LINE = '\r\x1b[K';

/** One line on a terminal that follows long work. Short work, and anything but a terminal, shows nothing. */
export class Progress {
  private readonly startMs: number;
  private shownMs: number | undefined;
  private bytes = 0;

  /** `totalBytes` is 0 where the size is not known, as for a pipe. */
  constructor(
    private readonly totalBytes: number,
    private readonly terminal: { isTTY?: boolean; write(text: string): unknown } = process.stderr,
    private readonly nowMs = (): number => performance.now(),
  ) {
    this.startMs = nowMs();
  }

  add(bytes: number): void {
    this.bytes += bytes;
    const nowMs = this.nowMs();
    const dueMs = this.shownMs === undefined ? this.startMs + QUIET_MS : this.shownMs + EVERY_MS;
    if (!this.terminal.isTTY || nowMs < dueMs) return;
    this.shownMs = nowMs;
    const share = this.bytes / this.totalBytes;
    const leftS = Math.ceil((((nowMs - this.startMs) / 1000) * (1 - share)) / share);
    const outlook = share < 1 ? `, ${Math.floor(100 * share)} %, about ${formatDuration(leftS)} left` : '';
    this.terminal.write(`${CLEAR_LINE}Read ${formatNumber(this.bytes / 1e6, 2)} MB${outlook}`);
  }

  end(): void {
    if (this.shownMs !== undefined) this.terminal.write(CLEAR_LINE);
  }
}
