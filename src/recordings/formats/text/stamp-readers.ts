/**
 * Readers of time stamps that are too large for a double to hold with their fractions. Each gives the time since an
 * origin, which it subtracts before anything is rounded. NaN stands for a cell that is no stamp.
 */

import { roughValue } from '../../../text/written-number.js';
import type { TimeOrigin } from '../../format.js';
import { stampText } from '../../time/clock-parts.js';
import { DAY_S, parseStamp, type Stamp } from '../../time/stamps.js';
import type { StampForm } from '../../time/time-column.js';

export interface StampReader extends TimeOrigin {
  readText(cell: string): number;
  readBytes(bytes: Buffer, start: number, end: number): number;
}

const POWERS_OF_TEN = Float64Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));
const ZERO = 0x30;
const isDigit = (byte: number): boolean => (byte - ZERO) >>> 0 <= 9;
const isDecimalMark = (byte: number): boolean => byte === 0x2e || byte === 0x2c;

function wholeNumber(bytes: Buffer, start: number, end: number): number {
  let value = 0;
  for (let i = start; i < end; i++) value = value * 10 + (bytes[i] - ZERO);
  return value;
}

function endOfDigits(bytes: Buffer, start: number, end: number): number {
  let i = start;
  while (i < end && isDigit(bytes[i])) i++;
  return i;
}

function fraction(bytes: Buffer, start: number, end: number): number {
  const digits = Math.min(end - start, 15);
  return wholeNumber(bytes, start, start + digits) / POWERS_OF_TEN[digits];
}

/** Unix time, in seconds down to nanoseconds, and the ticks of Windows. */
export class UnixTimeReader implements StampReader {
  readonly origin: number;
  readonly zoned = true;
  private readonly originBillions: number;
  private readonly originRest: number;

  constructor(first: number, unitS: number) {
    const perSecond = Math.round(1 / unitS);
    const origin = BigInt(Math.floor(first / perSecond)) * BigInt(perSecond);
    this.origin = Number(origin);
    this.originBillions = Number(origin / 1_000_000_000n);
    this.originRest = Number(origin % 1_000_000_000n);
  }

  readText(cell: string): number {
    const exact = this.readBytes(Buffer.from(cell), 0, Buffer.byteLength(cell));
    if (!Number.isNaN(exact)) return exact;
    return (roughValue(cell) || Number.NaN) - this.origin;
  }

  readBytes(bytes: Buffer, start: number, end: number): number {
    const mark = endOfDigits(bytes, start, end);
    if (mark - start < 9 || mark - start > 20) return Number.NaN;
    const billions = wholeNumber(bytes, start, mark - 9) - this.originBillions;
    const whole = billions * 1e9 + (wholeNumber(bytes, mark - 9, mark) - this.originRest);
    if (mark === end) return whole;
    const isFraction = isDecimalMark(bytes[mark]) && endOfDigits(bytes, mark + 1, end) === end;
    return isFraction ? whole + fraction(bytes, mark + 1, end) : Number.NaN;
  }
}

/** Dates and times of day. A stamp with no time zone is taken as written, whatever the zone of this computer. */
export class CalendarReader implements StampReader {
  origin = Number.NaN;
  dated = false;
  zoned = false;
  private lastS = 0;
  private turnsS = 0;
  // Within one minute only the seconds change, so the bytes around them are compared and not parsed again.
  private before: Uint8Array | undefined;
  private after = new Uint8Array();
  private minuteS = 0;
  /** Where the fraction has a column of its own, the rest changes only once a second. */
  private known: { text: string; stamp: Stamp | undefined } = { text: '', stamp: undefined };

  constructor(
    private readonly form: StampForm,
    /** What lies between the date and the time, if they have a column each. */
    private readonly separator: string | undefined,
  ) {}

  readText(cell: string): number {
    this.before = undefined;
    const { dateOrder, format, fractionS } = this.form;
    const [, text = '', count] =
      (fractionS ? /^(.*) \+?(\d{1,9})(?:[.,]0+)?(?: ?[mun]s)?$/ : /(.*)()/).exec(cell.trim()) ?? [];
    if (text !== this.known.text) this.known = { text, stamp: this.parse(text.trim()) };
    if (!this.known.stamp || Number(count) * (fractionS ?? 0) >= 1) return Number.NaN;
    const { dates, clock, zoneS } = this.known.stamp;
    const midnightS = dates ? (dates[dateOrder ?? 'ymd'] ?? Number.NaN) : 0;
    const wholeS = midnightS + (clock?.wholeS ?? 0) - (zoneS ?? 0);
    if (Number.isNaN(wholeS)) return Number.NaN;
    if (Number.isNaN(this.origin)) [this.origin, this.dated, this.zoned] = [wholeS, !!dates, zoneS !== undefined];
    if (!!dates !== this.dated) return Number.NaN;

    let sinceS = wholeS - this.origin + this.turnsS;
    const turnS =
      /^\d+:\d+[.,]/.test(cell) || format?.startsWith('mm') || this.form.parts?.[0] === 'minute' ? 3600 : DAY_S;
    const fallS = this.lastS - sinceS;
    if (!dates && fallS > turnS / 2 && fallS < turnS) {
      this.turnsS += turnS;
      sinceS += turnS;
    }
    this.lastS = sinceS;
    return sinceS + (clock?.fractionS ?? 0) + Number(count) * (fractionS ?? 0);
  }

  private parse(text: string): Stamp | undefined {
    const { format, parts } = this.form;
    if (parts) {
      const cells = text.split(/\s+/);
      if (cells.length < parts.length) return undefined;
      const date = cells.splice(0, cells.length - parts.length);
      const stamp = parseStamp([...date, stampText(parts, cells)].join(' '));
      return stamp?.fields && stamp.fields[2] > 60 ? undefined : stamp;
    }
    const stamp = parseStamp(text);
    const [first = 0, second = 0, third] = stamp?.fields ?? [];
    if (format === 'mm:ss:cc')
      return third === undefined ? undefined : { clock: { wholeS: 60 * first + second, fractionS: third / 100 } };
    if (format === 'mm:ss' && stamp?.twoFields) return { clock: { wholeS: 60 * first + second, fractionS: 0 } };
    return third > 60 ? undefined : stamp;
  }

  readBytes(bytes: Buffer, start: number, end: number): number {
    const { before, after } = this;
    if (!before) return this.learn(bytes, start, end);
    const at = start + before.length;
    const tail = end - after.length;
    let same = tail >= at + 2 && bytes[at] <= ZERO + 5 && isDigit(bytes[at]) && isDigit(bytes[at + 1]);
    for (let i = 0; same && i < before.length; i++) same = bytes[start + i] === before[i];
    for (let i = 0; same && i < after.length; i++) same = bytes[tail + i] === after[i];
    same &&= tail === at + 2 || (isDecimalMark(bytes[at + 2]) && endOfDigits(bytes, at + 3, tail) === tail);
    if (!same) return this.learn(bytes, start, end);
    this.lastS = this.minuteS + wholeNumber(bytes, at, at + 2);
    return tail === at + 2 ? this.lastS : this.lastS + fraction(bytes, at + 3, tail);
  }

  private learn(bytes: Buffer, start: number, end: number): number {
    const raw = bytes.toString('latin1', start, end);
    const unquoted = raw.replaceAll('"', '');
    const timeS = this.readText(this.separator ? unquoted.replaceAll(this.separator, ' ') : unquoted);
    const [, before, seconds, after] = /^((?!"?-).*?\d:\d\d:)([0-5]\d)(?:[.,]\d+)?([^\d:].*|)$/.exec(raw) ?? [];
    if (before !== undefined && !Number.isNaN(timeS) && !this.form.fractionS && this.form.format !== 'mm:ss:cc') {
      [this.before, this.after] = [Buffer.from(before, 'latin1'), Buffer.from(after, 'latin1')];
      this.minuteS = this.lastS - Number(seconds);
    }
    return timeS;
  }
}
