/**
 * Each folder of `cases` holds an invented export, or several that are one history, beside `expected.json`: the options,
 * and then the samples and warnings, or the parts of the refusal.
 */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { UserError } from '../../src/signal/user-error.js';
import { some } from '../support/some.js';
import { samplesOf } from './samples.js';

const CASES = fileURLToPath(new URL('cases', import.meta.url));
const near = (values) => values.map((value) => (value === null ? null : expect.closeTo(value, 5)));

test.each(some(readdirSync(CASES).filter((name) => !name.startsWith('.'))))('%s', async (name) => {
  const folder = join(CASES, name);
  const {
    options,
    refusal,
    warnings = [],
    ...wanted
  } = JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'));
  const inputs = readdirSync(folder).filter((file) => file.startsWith('input'));
  const reading = samplesOf(
    inputs.sort().map((file) => join(folder, file)),
    options,
  );
  if (refusal) {
    const error = await reading.catch((thrown) => thrown);
    expect(error).toBeInstanceOf(UserError);
    for (const part of some(refusal)) expect(error.message).toContain(part);
    return;
  }
  const found = await reading;
  for (const key of ['timeS', 'torqueNm', 'speedRpm']) expect(found[key], key).toEqual(near(wanted[key]));
  expect(found.warnings).toEqual(warnings.map((part) => expect.stringContaining(part)));
  if (wanted.start) expect(found.recordings[0].start).toBe(wanted.start);
});
