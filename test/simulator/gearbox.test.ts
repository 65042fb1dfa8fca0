import { expect, test } from 'vitest';
import { examine } from '../../src/analysis/diagnosis/examine.js';
import { PartWatch } from '../../src/analysis/diagnosis/part-watch.js';
import { Gearbox } from '../../src/simulator/gearbox.js';
import { record } from '../../src/simulator/plant.js';

/** The orders of a bearing with 9 balls of 17.46 mm on a circle of 72.5 mm. */
const BEARING = {
  part: 'bearing',
  ratio: 1,
  faultOrders: { outer: 3.4163, inner: 5.5837, element: 1.9558, cage: 0.3796 },
};
const PINION = { part: 'pinion', ratio: 1, teeth: 23 };
const rateHz = 12_800;

function examined(plant, seconds, part) {
  const [, speedRpm, accelerationG] = record(plant, seconds).map((values) => Float32Array.from(values));
  const { levels, parts } = examine({ accelerationG, speedRpm, rateHz }, [part]);
  return { timeMs: 0, loadNm: 600, levels, examination: parts[0] };
}

test.for(['outer-race', 'inner-race', 'rolling-element', 'cage', undefined])(
  'a grown %s is what the diagnosis names',
  (bearingFault) => {
    const plant = new Gearbox({ seed: 1, rateHz, bearingFault, crackedTooth: true, damageFromS: 0, growsForS: 0.001 });
    const { findings } = examined(plant, 2.5, BEARING).examination.bearing;
    expect(findings.map(({ fault }) => fault)).toEqual(bearingFault ? [bearingFault] : []);
  },
);

test.for([
  [{ crackedTooth: true }, ['tooth-damage']],
  [{ bearingFault: 'outer-race' }, []],
])('%j after the baseline confirms %j on the pinion', ([damage, signs]) => {
  const plant = new Gearbox({ seed: 2, rateHz, ...damage, damageFromS: 12, growsForS: 1 });
  const watch = new PartWatch(PartWatch.fresh(''));
  const confirmed = Array.from({ length: 17 }, () => watch.add(examined(plant, 1, PINION)).confirmed);
  expect([confirmed.slice(0, 14).flat(), confirmed.flat()]).toEqual([[], signs]);
});
