import { expect, test } from 'vitest';
import { dutyClassOf } from '../../../src/analysis/diagnosis/duty-class.js';
import { PartWatch } from '../../../src/analysis/diagnosis/part-watch.js';
import { SteadyLoad } from '../../../src/analysis/diagnosis/steady-load.js';
import { loadBlock, sampled } from '../../support/signals.js';

function watched() {
  const watch = new PartWatch(PartWatch.fresh(''));
  /** The signs that these snapshots confirm. */
  const see = (times, { scoreDb = 5, rmsG = 0.1, loadNm = 1000, speedRpm = 1500, unfit = undefined } = {}) =>
    Array.from({ length: times }, () => {
      const examination = { speedRpm, unfit, bearing: { scoresDb: { 'outer-race': scoreDb }, thresholdDb: 15 } };
      return watch.add({ timeMs: 0, loadNm, levels: { rmsG }, examination })?.confirmed ?? [];
    }).flat();
  return { watch, see, stands: () => Boolean(watch.state.signs['outer-race'].confirmed) };
}

test('a fault takes three snapshots in a row, and is confirmed once', () => {
  const { see } = watched();
  expect([...see(2, { scoreDb: 20 }), ...see(1), ...see(2, { scoreDb: 20 })]).toEqual([]);
  expect(see(4, { scoreDb: 20 })).toEqual(['outer-race']);
});

test('a fault that shows only under load is confirmed across idling, and idling does not clear it', () => {
  const { see, stands } = watched();
  const passes = [1, 2, 3].flatMap(() => [...see(1, { scoreDb: 20 }), ...see(12, { loadNm: 0 })]);
  expect([passes, stands()]).toEqual([['outer-race'], true]);
  see(9);
  expect(stands()).toBe(true);
  see(1);
  expect(stands()).toBe(false);
});

test('a level is compared only with its own class', () => {
  const { see } = watched();
  see(10);
  expect([
    ...see(12, { rmsG: 0.5, loadNm: 3000 }),
    ...see(12, { rmsG: 0.5, speedRpm: 2000 }),
    ...see(3, { rmsG: 0.19 }),
  ]).toEqual([]);
  expect(see(3, { rmsG: 0.21 })).toEqual(['vibration-level']);
});

test('a sensor that has gone quiet or is clipped is in trouble, and clears no fault', () => {
  const { watch, see, stands } = watched();
  see(3, { scoreDb: 20 });
  see(10, { rmsG: 0.005 });
  see(10, { unfit: { code: 'clipped', message: 'clipped' } });
  expect([watch.state.trouble, stands()]).toEqual([{ message: 'clipped', inARow: 20 }, true]);
});

test('a class holds its speed and load, with their sign', () => {
  expect(dutyClassOf(1500, -1100)).toMatchObject({ speedRpm: [1450, 1630], loadNm: [-1020, -1450] });
});

test('a bite begins a new stretch, but ripple and the noise of idling do not', () => {
  const load = new SteadyLoad(true, 100_000);
  const add = (torque) => load.add(loadBlock({ torque: sampled(2, 1000, torque) }));
  add((timeS) => 300 * Math.sin(3 * timeS));
  const idle = load.mark();
  add((timeS) => 300 * Math.sin(3 * timeS));
  expect([load.stretch, load.between(idle, load.mark())]).toEqual([idle.stretch, 0]);
  add(() => 40_000);
  const loaded = load.mark();
  add((timeS) => 40_000 + 15_000 * Math.sin(100 * timeS));
  expect(loaded.stretch).toBeGreaterThan(idle.stretch);
  expect(load.stretch).toBe(loaded.stretch);
  expect(load.between(loaded, load.mark()) / 40_000).toBeCloseTo(1, 1);
});
