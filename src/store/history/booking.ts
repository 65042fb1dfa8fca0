import type { SpectraState } from '../../analysis/vibration/spectra.js';
import type { Check } from '../../messages/part.js';
import type { StoreReader } from '../reader.js';
import { book, readMark, saveMark } from '../tables/periods.js';
import type { StoreWriter } from '../writer.js';
import { growthOf, LOAD, type LoadSums } from './load-sums.js';
import { SPECTRA } from './spectra.js';

export interface Booking {
  drive: string;
  /** A moment of the hour that the load belongs to. */
  timeMs: number;
  nowMs: number;
  retentionS: number;
  lifetime: LoadSums;
  /** The worst since the last booking, by part. */
  checks: Map<string, Check[]>;
  spectra: SpectraState | undefined;
}

/** From inside a write. Enters what the totals have gained since the last booking. */
export function bookPeriod(store: StoreWriter, booking: Booking): void {
  const { drive, lifetime, checks, spectra } = booking;
  const mark = readMark(store, drive);
  const growth = mark ? growthOf(LOAD.decode(mark.content), lifetime) : lifetime;
  const parts = growth.parts.map((part) => ({ ...part, checks: checks.get(part.id) ?? [] }));
  book(store, LOAD, booking, { ...growth, parts });
  saveMark(store, drive, booking.nowMs, LOAD.encode(lifetime));
  if (spectra) book(store, SPECTRA, booking, spectra);
}

export interface LastBooking {
  timeMs: number;
  usedSamples: number;
}

export function readLastBooking(store: StoreReader, drive: string): LastBooking | undefined {
  const mark = readMark(store, drive);
  return mark && { timeMs: mark.timeMs, usedSamples: LOAD.decode(mark.content).totals.used };
}
