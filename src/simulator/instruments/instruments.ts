import { dyn200Modbus, dyn200Stream } from './dyn-200.js';
import type { Instrument } from './instrument.js';
import { adam, himmelstein, magtrol } from './polled-text.js';
import { registers } from './registers.js';
import { statorModbus, statorStream } from './stator.js';
import { datumM425, hx711, lines, stampedLines } from './text-streams.js';
import { torqueTrak20k } from './torquetrak.js';

/** The first for each kind of link is its default. */
export const INSTRUMENTS: Instrument[] = [
  lines,
  stampedLines,
  statorStream,
  dyn200Stream,
  torqueTrak20k,
  datumM425,
  magtrol,
  adam,
  himmelstein,
  hx711,
  registers,
  statorModbus,
  dyn200Modbus,
];
