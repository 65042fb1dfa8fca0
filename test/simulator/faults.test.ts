import { describe, expect, test } from 'vitest';
import { FaultSchedule, readFault } from '../../src/simulator/faults.js';

describe('a schedule', () => {
  function activeAt(kind, written, stepS, steps) {
    const schedule = new FaultSchedule([readFault(kind, written)], () => {});
    return Array.from({ length: steps }, (_, step) => step).filter((step) => {
      schedule.advanceTo(step * stepS);
      return schedule.active.has(kind);
    });
  }

  test('keeps to its times', () => {
    expect(activeAt('dropout', '2s', 1, 10)).toEqual([2, 3, 4]);
    expect(activeAt('stall', 'at 300 ms for 0.2s', 0.1, 10)).toEqual([3, 4]);
    expect(activeAt('corrupt', 'every 1 min for 20 s', 10, 15)).toEqual([6, 7, 12, 13]);
  });

  test('misses no fault that is shorter than a step', () => {
    expect(activeAt('corrupt', 'every 2.5s for 1ms', 1, 9)).toEqual([3, 5, 8]);
  });

  test.each([
    ['dropout', 'soon', /--dropout "soon": .*such as 20s/],
    ['dropout', '-1s', /cannot be negative/],
    ['dropout', 'every 2s', /lasts 3 s, so it would never end/],
    ['overload', '1s for 2s', /leave out "for"/],
  ])('refuses --%s %s', (kind, written, message) => {
    expect(() => readFault(kind, written)).toThrow(message);
  });
});
