import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { record } from '../../src/simulator/plant.js';
import { RecordedPlant, survey } from '../../src/simulator/recorded-plant.js';
import { driveSamples, splitBlock } from '../support/signals.js';

async function open(blocks, rateHz, loop = false) {
  const progress = { blocks: 0 };
  const read = async (onSamples) => {
    for (const block of blocks) {
      progress.blocks++;
      await onSamples(block);
    }
  };
  const plant = new RecordedPlant(read, await survey(read), rateHz, { loop });
  progress.blocks = 0;
  return { plant, progress };
}

async function play(plant, most = Number.POSITIVE_INFINITY) {
  const played = [];
  while (!plant.ended && played.length < most) {
    await nextTurn();
    played.push(...record(plant, 3 / plant.rateHz)[0]);
  }
  return played.slice(0, most);
}

test('an even recording plays sample for sample, however it is read', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.integer({ min: -99, max: 99 }), { minLength: 1 }),
      fc.array(fc.nat()),
      fc.boolean(),
      async (torque, cuts, stamped) => {
        const samples = driveSamples({ torque, rateHz: 30, time: stamped && torque.map((_, i) => 7 + i / 30) });
        expect(await play((await open(splitBlock(samples, cuts), 30)).plant)).toEqual(torque);
      },
    ),
  );
});

test('a faster instrument holds each sample, and a rejected one plays as no value', async () => {
  const { plant } = await open([driveSamples({ torque: [1, Number.NaN, 3], rateHz: 1 })], 2);
  expect(await play(plant)).toEqual([1, 1, Number.NaN, Number.NaN, 3, 3]);
});

test('a slower instrument still shows a peak of one sample', async () => {
  await fc.assert(
    fc.asyncProperty(fc.nat(49), fc.array(fc.nat()), async (at, cuts) => {
      const samples = driveSamples({ torque: Array(50).fill(1).with(at, -9), rateHz: 100 });
      expect(await play((await open(splitBlock(samples, cuts), 10)).plant)).toContain(-9);
    }),
  );
});

test('a loop goes on without a seam', async () => {
  const { plant } = await open([driveSamples({ torque: [1, 2, 3, 4], time: [0, 1, 2, 3], rateHz: 1 })], 1, true);
  expect(await play(plant, 10)).toEqual([1, 2, 3, 4, 1, 2, 3, 4, 1, 2]);
});

test('a long file is read only a little ahead of what is played', async () => {
  const { progress } = await open(Array(500).fill(driveSamples({ torque: Array(1000).fill(5) })), 1000);
  await nextTurn();
  expect(progress.blocks).toBeGreaterThan(0);
  expect(progress.blocks).toBeLessThan(30);
});
