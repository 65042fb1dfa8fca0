import { expect, test } from 'vitest';
import { RateWatch } from '../../src/sources/rate-watch.js';

/** Each stretch is so many seconds at a pace, with ten arrivals a second. Says after each whether it ever raised. */
function mismatches(...stretches) {
  const watch = new RateWatch();
  let nowS = 0;
  return stretches.map(([seconds, pace]) => {
    let raised = false;
    for (let arrival = 0; arrival < 10 * seconds; arrival++) {
      nowS += 0.1;
      if (pace > 0) watch.add(nowS, 0.1 * pace, 0.001);
      raised ||= watch.mismatch;
    }
    return { raised, now: watch.mismatch, pace: watch.pace };
  });
}

test.each([0.5, 0.9, 1.1, 10])('a lasting pace of %d is a mismatch, until it is put right', (pace) => {
  expect(mismatches([15, pace], [15, 1])).toMatchObject([{ now: true, pace: expect.closeTo(pace) }, { now: false }]);
});

test('a clock that is 3 % off, and a stall with its backlog, are not', () => {
  expect(mismatches([60, 1.03], [20, 0], [40, 1.5], [20, 1]).map(({ raised }) => raised)).not.toContain(true);
});
