import { expect, test } from 'vitest';
import { backoffS } from '../../src/runtime/backoff.js';

test('the wait doubles up to the longest, however long the outage', () => {
  const waits = [0, 1, 2, 3, 4, 1e6].map((before) => backoffS({ firstS: 0.5, longestS: 5 }, before));
  expect(waits).toEqual([0.5, 1, 2, 4, 5, 5]);
});

test('spread waits differ, and lie between the half and the whole', () => {
  const waits = Array.from({ length: 100 }, () => backoffS({ firstS: 1, longestS: 4, spread: true }, 9));
  expect(new Set(waits).size).toBeGreaterThan(1);
  expect(waits.filter((waitS) => waitS < 2 || waitS > 4)).toEqual([]);
});
