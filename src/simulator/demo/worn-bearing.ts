/** A bearing of the demo's bench, whose outer race has begun to pit during the last weeks. */
import type { Drive } from '../../drive/drive.js';
import { FULL_LOAD_NM } from '../engine-bench.js';
import { HOUSING_CHANNEL, HOUSING_RATE_HZ, Housing } from '../housing.js';
import type { Plant } from '../plant.js';

const DAMAGE = { bearingFault: 'outer-race' } as const;
const SEVERITY_NOW = 0.45;
const PAST = { snapshots: 24, soundFor: 12, everyMs: 1.2 * 86_400_000, seconds: 1.25, speedRpm: 1500 };

/** The same bench, and an accelerometer that follows its latest speed and load. */
export function withHousing(bench: Plant): { cell: Plant; housing: Plant } {
  const housing = new Housing(HOUSING_RATE_HZ, 1, DAMAGE);
  let [load, speedRpm] = [0, 0];
  return {
    cell: {
      channels: bench.channels,
      rateHz: bench.rateHz,
      overload: (channel) => bench.overload(channel),
      fill(values, count): number {
        const filled = bench.fill(values, count);
        load += 0.1 * (values[0][filled - 1] / FULL_LOAD_NM - load);
        speedRpm = values[1][filled - 1];
        return filled;
      },
    },
    housing: {
      channels: [HOUSING_CHANNEL],
      rateHz: HOUSING_RATE_HZ,
      overload: () => {},
      fill([housingG], count): number {
        for (let i = 0; i < count; i++) housingG[i] = housing.next(speedRpm, load, SEVERITY_NOW);
        return count;
      },
    },
  };
}

/** Has the drive examine snapshots of the month up to `untilMs`, all at full load. */
export async function enterSnapshots(drive: Drive, untilMs: number): Promise<void> {
  const diagnosis = await drive.diagnosis();
  const { snapshots, soundFor, everyMs, seconds, speedRpm } = PAST;
  const housing = new Housing(HOUSING_RATE_HZ, 2, DAMAGE);
  for (let number = 1; number <= snapshots; number++) {
    const severity = (SEVERITY_NOW * Math.max(0, number - soundFor)) / (snapshots - soundFor);
    const accelerationG = new Float32Array(seconds * HOUSING_RATE_HZ).map(() => housing.next(speedRpm, 1, severity));
    const snapshot = { accelerationG, rateHz: HOUSING_RATE_HZ, speedRpm: Float32Array.of(speedRpm) };
    await diagnosis.enter(HOUSING_CHANNEL.name, {
      snapshot,
      loadNm: FULL_LOAD_NM,
      timeMs: Math.round(untilMs - (snapshots - number) * everyMs),
    });
  }
}
