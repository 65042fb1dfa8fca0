import { classSums, type Edges } from '../../store/history/class-sums.js';
import { type LoadSums, sinceFitting } from '../../store/history/load-sums.js';
import type { DriveMonitor } from '../analysis/drive-monitor.js';

const edgesOf = (classes: { fromNm: number; toNm: number }[]): Edges[] =>
  classes.map(({ fromNm, toNm }) => [fromNm, toNm]);

/** Since the drive's first sample, or a part's fitting. It has no checks. */
export function lifetimeSums(monitor: DriveMonitor, nowMs: number): LoadSums {
  const { samples, coveredS, torque, load, rainflow, parts } = monitor.summary(nowMs);
  const { torqueClasses, speedClasses, timeS } = monitor.loadSpectrum();
  const { gateNm, rangeClasses, meanClasses, cycles } = monitor.rainflowMatrix({ closedOnly: true });
  const revolutions = load.revolutions ?? 0;
  return {
    totals: {
      ...samples,
      coveredS,
      impulse: (torque.meanNm ?? 0) * coveredS,
      squares: (torque.rmsNm ?? 0) ** 2 * coveredS,
      revolutions,
      duty: (load.equivalentTorqueNm ?? 0) ** (10 / 3) * revolutions,
      runningS: load.runningS ?? 0,
      noSpeedS: load.noSpeedS,
      cycles: rainflow.cycles,
      fifthPowers: (rainflow.equivalentRangeNm ?? 0) ** 5 * rainflow.cycles,
    },
    tables: {
      byTorque: classSums(
        edgesOf(torqueClasses),
        [0, 1].map((column) => [column, column + 1]),
        torqueClasses.map(({ timeS, revolutions }) => [timeS, revolutions]),
      ),
      bySpeed: classSums(
        edgesOf(torqueClasses),
        speedClasses.map(({ fromRpm, toRpm }) => [fromRpm, toRpm]),
        timeS,
      ),
      rainflow: classSums(edgesOf(rangeClasses), edgesOf(meanClasses), cycles),
    },
    gateNm,
    parts: parts.map((part) => ({ ...sinceFitting(part), checks: [] })),
  };
}
