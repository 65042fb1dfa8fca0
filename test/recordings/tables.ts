import { expect } from 'vitest';
import { fileWith, samplesOf } from './samples.js';

export const series = (count, value) => Array.from({ length: count }, (_, i) => value(i));
export const two = (number) => String(Math.floor(number)).padStart(2, '0');
export const near = (values) => values.map((value) => (value === null ? null : expect.closeTo(value, 5)));

/** Reads a table of these lines above, and `count` rows. */
export function readTable(header, count, row, options = {}) {
  return samplesOf([fileWith(`${header}\n${series(count, row).join('\n')}\n`)], options);
}

export const refusalOf = (reading) =>
  reading.then(
    () => Promise.reject(new Error('the file was read')),
    (error) => error,
  );
