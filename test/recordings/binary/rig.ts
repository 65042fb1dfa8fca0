import { expect } from 'vitest';
import { listChannels } from '../../../src/recordings/list-channels.js';
import { UserError } from '../../../src/signal/user-error.js';
import { fileWith, samplesOf } from '../samples.js';

/** The name says nothing of the format. */
export const saved = (bytes) => fileWith(bytes, 'run.dat');
export const read = (bytes, options = {}) => samplesOf([saved(bytes)], options);
export const listed = (bytes) => listChannels(saved(bytes));

/** The values of one channel, as the file gives them. */
export async function valuesOf(bytes, torque) {
  return (await read(bytes, { torque, torqueUnit: 'Nm', speed: 'none', rate: '1' })).torqueNm;
}

export async function refusalOf(bytes, options = {}) {
  const error = await read(bytes, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UserError);
  return error.message;
}

export const near = (values, digits = 9) =>
  values.map((value) => (value === null ? null : expect.closeTo(value, digits)));
export const saying = (...parts) => parts.map((part) => expect.stringContaining(part));
