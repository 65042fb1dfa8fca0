/** Days and times in the time zone of this computer. */
import type { TimeSpan } from '../signal/time-span.js';

const twoDigits = (value: number): string => String(value).padStart(2, '0');

export function dayOf(timeMs: number): string {
  const date = new Date(timeMs);
  return `${date.getFullYear()}-${twoDigits(date.getMonth() + 1)}-${twoDigits(date.getDate())}`;
}

export function timeOfDay(timeMs: number, withSeconds = false): string {
  return new Date(timeMs).toTimeString().slice(0, withSeconds ? 8 : 5);
}

export function momentOf(time: number | string, withSeconds = false): string {
  const timeMs = new Date(time).getTime();
  return `${dayOf(timeMs)} ${timeOfDay(timeMs, withSeconds)}`;
}

export function timeZone(): string {
  return new Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC';
}

/** By the calendar, so that a day on which the clocks change is 23 or 25 hours long. */
export function midnight(timeMs: number, daysLater = 0): number {
  const date = new Date(timeMs);
  return new Date(date.getFullYear(), date.getMonth(), date.getDate() + daysLater).getTime();
}

/** The day, or the week from Monday, that holds this moment. */
export function periodAround(timeMs: number, length: 'day' | 'week'): TimeSpan {
  const fromMs = midnight(timeMs, length === 'day' ? 0 : -((new Date(timeMs).getDay() + 6) % 7));
  return { fromMs, toMs: midnight(fromMs, length === 'day' ? 1 : 7) };
}

export function describeSpan({ fromMs, toMs }: TimeSpan): string {
  if (fromMs !== midnight(fromMs) || toMs !== midnight(toMs)) return `${momentOf(fromMs)} to ${momentOf(toMs)}`;
  return [...new Set([dayOf(fromMs), dayOf(toMs - 1)])].join(' to ');
}

/** What the names of one gateway's reports begin with. */
export function fileStem(subject: string): string {
  return `${subject.replace(/[^\p{L}\p{N}_-]+/gu, '_')}-`;
}

export function fileNameOf(gateway: string, { fromMs, toMs }: TimeSpan, drive?: string): string {
  return `${fileStem(gateway)}${drive ? fileStem(drive) : ''}${[...new Set([dayOf(fromMs), dayOf(toMs - 1)])].join('-to-')}.html`;
}
