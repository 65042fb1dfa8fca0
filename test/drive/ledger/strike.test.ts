import { expect, test } from 'vitest';
import { expectSameFigures, ledgerRig, mill } from './rig.js';

test('a struck fault leaves the totals of a history with a gap there', async () => {
  const [faulty, gapped] = [9e8, Number.NaN].map((faultNm) => {
    const plant = ledgerRig();
    plant.play(14, (t) => (t >= 4 && t < 6 ? faultNm : mill(t)));
    return plant;
  });
  expect(faulty.top.summary().parts[0].status).toBe('failed');
  await faulty.strike(4, 6);
  expectSameFigures(faulty.top.summary(), gapped.top.summary());
});
