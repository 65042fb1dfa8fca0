import type { SpectraState } from '../../analysis/vibration/spectra.js';
import type { Check } from '../../messages/part.js';
import type { StoreReader } from '../reader.js';
import { book, readMark, saveMark } from '../tables/periods.js';
import type { StoreWriter } from '../writer.js';
import { FORMER_LOAD, growthOf, LOAD, type LoadSums } from './load-sums.js';
import { SPECTRA } from './spectra.js';

export interface Booking {
  drive: string;
  /** A moment of the hour that the load belongs to. */
  timeMs: number;
  nowMs: number;
  retentionS: number;
  lifetime: LoadSums;
  /** What a correction has since made of `lifetime`. The next booking counts from here. */
  corrected?: LoadSums;
  /** The worst since the last booking, by part. */
  checks: Map<string, Check[]>;
  spectra: SpectraState | undefined;
}

function growthSinceMark(store: StoreReader, { drive, lifetime, checks }: Booking): LoadSums {
  const mark = readMark(store, drive);
  const growth = mark ? growthOf(LOAD.decode(mark.content), lifetime) : lifetime;
  return { ...growth, parts: growth.parts.map((part) => ({ ...part, checks: checks.get(part.id) ?? [] })) };
}

/** From inside a write. Enters what the totals have gained since the last booking. */
export function bookPeriod(store: StoreWriter, booking: Booking): void {
  book(store, LOAD, booking, growthSinceMark(store, booking));
  saveMark(store, booking.drive, booking.nowMs, LOAD.encode(booking.corrected ?? booking.lifetime));
  if (booking.spectra) book(store, SPECTRA, booking, booking.spectra);
}

/** From inside a write. Completes the past of format 1 with what a crash had left unbooked. */
export function bookFormerPeriod(store: StoreWriter, booking: Booking): void {
  const growth = growthSinceMark(store, booking);
  if (growth.totals.used > 0) book(store, FORMER_LOAD, booking, growth);
}

export interface LastBooking {
  timeMs: number;
  usedSamples: number;
}

export function readLastBooking(store: StoreReader, drive: string): LastBooking | undefined {
  const mark = readMark(store, drive);
  return mark && { timeMs: mark.timeMs, usedSamples: LOAD.decode(mark.content).totals.used };
}
