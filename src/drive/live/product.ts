import { splitChannel } from '../../settings/fields.js';
import { Quality, type SampleBlock } from '../../signal/block.js';
import type { Source } from '../../sources/source.js';
import { idText } from '../../text/id.js';

/** An event is told when it ends, so the changes since its start must still be known. */
const CHANGES_KEPT = 4096;

/** A number becomes text only when it is asked for. */
type Value = string | number | null;

const asText = (value: Value): string | null => (typeof value === 'number' ? idText(value) : value);

/** What is in the drive, now and at each recent moment of the drive's clock. */
export class Product {
  readonly source: Source;
  /** One of the two is -1. */
  private readonly textIndex: number;
  private readonly numberIndex: number;
  private number: number | null = null;
  private numberAtS = Number.NEGATIVE_INFINITY;
  private readonly changes: { clockS: number; value: Value }[] = [];

  constructor(from: string, sources: ReadonlyMap<string, Source>) {
    const [name, channel] = splitChannel(from);
    this.source = sources.get(name) as Source;
    this.textIndex = this.source.texts.indexOf(channel);
    this.numberIndex = this.source.channels.indexOf(channel);
  }

  /** Takes a block of its own source or of the torque's. `clockAt` gives the drive's clock at a sample of the torque. */
  receive(source: Source, block: SampleBlock, nowS: number, clockAt?: (sample: number) => number): void {
    const note = (sample: number): void => {
      const value = this.valueAt(nowS);
      if (!clockAt || value === this.changes.at(-1)?.value) return;
      // Half an interval early, so that rounding cannot put an event that starts on this sample before it.
      this.changes.push({ clockS: clockAt(sample) - block.intervalS / 2, value });
      if (this.changes.length >= 2 * CHANGES_KEPT) this.changes.splice(0, CHANGES_KEPT);
    };
    if (source === this.source && this.numberIndex >= 0) this.takeNumbers(block, nowS, note);
    else note(0);
  }

  now(nowS: number): string | null {
    return asText(this.valueAt(nowS));
  }

  at(clockS: number): string | null {
    return asText(this.changes.findLast((change) => change.clockS <= clockS)?.value ?? null);
  }

  private valueAt(nowS: number): Value {
    if (this.textIndex >= 0) return this.source.text(this.textIndex);
    return nowS - this.numberAtS <= this.source.silenceLimitS ? this.number : null;
  }

  private takeNumbers({ count, values, quality }: SampleBlock, nowS: number, note: (sample: number) => void): void {
    const [numbers, qualities] = [values[this.numberIndex], quality[this.numberIndex]];
    for (let i = 0; i < count; i++) {
      const [before, beforeS] = [this.number, this.numberAtS];
      // An unreadable sample is no news of the product.
      if (qualities[i] !== Quality.malformed) {
        this.number = qualities[i] === Quality.good ? numbers[i] : null;
        this.numberAtS = nowS;
      }
      if (i === 0 || this.number !== before || this.numberAtS !== beforeS) note(i);
    }
  }
}
