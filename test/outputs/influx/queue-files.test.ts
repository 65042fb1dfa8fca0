import { randomBytes } from 'node:crypto';
import { readdirSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { QueueFiles } from '../../../src/outputs/influx/queue-files.js';
import { silentLog } from '../../../src/runtime/log.js';
import { scratchFolder } from '../../support/processes.js';
import { upTo } from '../rig.js';

const points = (numbers, text = () => '') =>
  numbers.map((timestamp) => ({ measurement: 'torque', tags: {}, fields: { text: text() }, timestamp }));
const open = (folder, limit = 1e9) => new QueueFiles(folder, limit, silentLog);
const files = (folder) => readdirSync(folder).map((name) => join(folder, name));

function drain(queue, batches = Number.POSITIVE_INFINITY) {
  const taken = [];
  for (let i = 0; i < batches; i++) {
    const batch = queue.oldest();
    if (!batch) break;
    taken.push(...batch.points.map(({ timestamp }) => timestamp));
    queue.remove(batch.number);
  }
  return taken;
}

test('every point comes out once and in order, through any mix of writes, failures and restarts', () => {
  const step = fc.oneof(fc.integer({ min: 1, max: 1200 }), fc.constantFrom('send', 'fail', 'restart'));
  fc.assert(
    fc.property(fc.array(step, { maxLength: 10 }), (steps) => {
      const folder = scratchFolder();
      let [queue, added] = [open(folder), 0];
      const sent = [];
      for (const what of steps) {
        if (what === 'send') sent.push(...drain(queue, 1));
        else if (what === 'fail') queue.oldest();
        else if (what === 'restart') queue = open(folder);
        else {
          queue.add(points(upTo(added + what, added + 1)));
          added += what;
        }
      }
      expect([...sent, ...drain(queue)]).toEqual(upTo(added));
      expect([queue.bytes, files(folder)]).toEqual([0, []]);
    }),
    { numRuns: 25 },
  );
});

test('a full queue stays within its limit, gives up the oldest and counts them', () => {
  const folder = scratchFolder();
  const queue = open(folder, 100_000);
  for (let i = 0; i < 100; i++) {
    queue.add(points(upTo(100 * i + 100, 100 * i + 1), () => randomBytes(20).toString('hex')));
    expect(files(folder).reduce((sum, path) => sum + statSync(path).size, 0)).toBeLessThanOrEqual(100_000);
  }
  expect(queue.counts.droppedBytes).toBeGreaterThan(10_000 * 20 - 100_000);
  const kept = drain(queue);
  expect(kept.length).toBeGreaterThan(1000);
  expect(kept).toEqual(upTo(10_000, kept[0]));
});

test('a file cut short keeps its whole lines, and a damaged one blocks nothing', () => {
  const folder = scratchFolder();
  const first = open(folder);
  first.add(points([1, 2]));
  const wholeBytes = first.bytes;
  first.add(points([3]));
  open(folder).add(points([4]));
  open(folder).add(points([5]));
  const [torn, damaged] = files(folder);
  truncateSync(torn, wholeBytes + 30);
  writeFileSync(damaged, 'not gzip');
  const queue = open(folder);
  expect([drain(queue), queue.counts.damagedFiles]).toEqual([[1, 2, 5], 1]);
});

test('points wait in memory while the disk takes nothing', () => {
  const folder = join(scratchFolder(), 'queue');
  const queue = open(folder);
  rmSync(folder, { recursive: true });
  writeFileSync(folder, 'a file in the place of the folder');
  queue.add(points([1]));
  expect(queue.diskTrouble).toBeDefined();
  rmSync(folder);
  queue.add(points([2]));
  expect([queue.diskTrouble, drain(queue)]).toEqual([undefined, [1, 2]]);
});
