/** Other people's files, against what npTDMS, asammdf, SciPy, APReader, openpyxl and PyArrow read from them. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { listChannels } from '../../../src/recordings/list-channels.js';
import { needRecording } from '../../support/needs.js';
import { shaftwatch } from '../../support/processes.js';
import { some } from '../../support/some.js';

const MANIFEST = join(process.env.SHAFTWATCH_RECORDINGS ?? '', 'binary/manifest.json');
const files = existsSync(MANIFEST) ? JSON.parse(readFileSync(MANIFEST, 'utf8')) : [{ file: 'manifest.json' }];

const named = (channels, { name, group }, place) =>
  name === null ? [channels[place]] : channels.filter((each) => each.name === name && (!group || each.group === group));

test.for(files)('$file', async ({ file, format, channels: wanted, analyze }, context) => {
  const path = needRecording(context, `binary/${file}`);
  const list = await listChannels(path);
  expect(list.format).toBe(format);
  expect(list.warnings.some((warning) => warning.includes('cut off'))).toBe(file.includes('_cut'));
  const found = some(wanted).map((reference, place) => {
    const matches = named(list.channels, reference, place);
    expect(matches, reference.name).toHaveLength(1);
    const [channel] = matches;
    const size = Math.max(Math.abs(reference.min), Math.abs(reference.max));
    expect.soft(channel.count, reference.name).toBe(reference.count);
    if (reference.unit !== null) expect.soft(channel.unit).toBe(reference.unit);
    if (reference.intervalS !== null) expect.soft(channel.intervalS / reference.intervalS).toBeCloseTo(1, 6);
    for (const key of ['min', 'max', 'mean'])
      expect
        .soft(Math.abs(channel[key] - reference[key]), `${key} of ${reference.name}`)
        .toBeLessThanOrEqual(1e-6 * size);
    return [channel.group, channel.name].filter(Boolean).join('/');
  });
  if (!analyze) return;

  const columns = ['--torque', found[analyze.torque], '--speed', found[analyze.speed] ?? 'none'];
  const { status, stdout, stderr } = await shaftwatch(['analyze', path, ...columns, ...analyze.args, '--json']);
  expect(status, stderr).toBe(0);
  for (const [key, figure] of some(Object.entries(analyze.expect))) {
    const value = key.split('.').reduce((object, part) => object[part], JSON.parse(stdout));
    const tolerance = /used|cycles/.test(key) ? 0 : 1e-6 * Math.abs(figure);
    expect.soft(Math.abs(value - figure), `${key} is ${value}, not ${figure}`).toBeLessThanOrEqual(tolerance);
  }
});
