import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { needRecording } from '../../support/needs.js';
import { shaftwatch } from '../../support/processes.js';

test('the real recordings give no absurd events', async (context) => {
  const cases = JSON.parse(readFileSync(needRecording(context, 'expected.json'), 'utf8'));
  for (const { file, args } of cases) {
    const { stdout } = await shaftwatch(['analyze', needRecording(context, file), ...args, '--json']);
    const { events, torque, coveredS, gapS, samples, parts } = JSON.parse(stdout);
    const rateHz = samples.used / coveredS;
    expect(events.length, file).toBeLessThan(1 + samples.used / 200);
    for (const { kind, startS, durationS, peakNm, steadyNm, taf, tafReliable, ringingHz } of events) {
      if (kind === 'overload') {
        expect([
          peakNm > parts[0].limitLines.find(({ rule }) => rule === 'peak-torque').torqueNm,
          peakNm <= torque.maxNm,
        ]).toEqual([true, true]);
        continue;
      }
      expect(taf, file).toBeGreaterThanOrEqual(1);
      expect(taf, file).toBeLessThan(4);
      expect(peakNm / steadyNm).toBeCloseTo(taf, 6);
      expect(peakNm).toBeLessThanOrEqual(1.02 * Math.max(0, torque.maxNm));
      expect(peakNm).toBeGreaterThanOrEqual(1.02 * Math.min(0, torque.minNm));
      expect(startS + durationS).toBeLessThanOrEqual(coveredS + gapS + 1e-6);
      expect(ringingHz ?? 0).toBeLessThan(rateHz / 4);
      // None is sampled fast enough to show the ringing of a drive.
      expect(tafReliable, file).toBe(false);
    }
  }
});
