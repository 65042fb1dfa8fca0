/** One snapshot, for all the parts that its sensor listens to. */
import type { BearingEvidence, GearEvidence, VibrationLevels } from '../../messages/diagnosis.js';
import { diagnoseBearing, samplesPerTurnFor } from './bearing.js';
import type { FaultOrders } from './fault-orders.js';
import { fadedSpectrum } from './fourier.js';
import { measureGear, samplesPerTurnOfGear } from './gear.js';
import { levelsOf } from './levels.js';
import { meanOf, type Snapshot, sensorProblem, type Unfit, whyUnfit } from './snapshot.js';

/** A bearing or a gear. It turns at the snapshot's speed over `ratio`. */
export type Listened = { part: string; ratio: number } & ({ faultOrders: FaultOrders } | { teeth: number });

export interface PartExamination {
  part: string;
  /** At the part. */
  speedRpm: number;
  unfit?: Unfit;
  bearing?: BearingEvidence;
  gear?: GearEvidence;
}

export interface Examination {
  levels: VibrationLevels;
  sensorProblem: Unfit | undefined;
  parts: PartExamination[];
}

const NO_MESH: Unfit = {
  code: 'no-mesh',
  message: 'The mesh tone does not stand out. Check the number of teeth, the ratio, and the place of the sensor',
};

export function examine(snapshot: Snapshot, listened: Listened[]): Examination {
  const spectrum = fadedSpectrum(snapshot.accelerationG, meanOf(snapshot.accelerationG));
  const problem = sensorProblem(snapshot);
  const parts = listened.map((each): PartExamination => {
    const atPart = { ...snapshot, speedRpm: snapshot.speedRpm.map((speed) => speed / each.ratio) };
    const common = { part: each.part, speedRpm: meanOf(atPart.speedRpm) };
    const samplesPerTurn = 'teeth' in each ? samplesPerTurnOfGear(each.teeth) : samplesPerTurnFor(each.faultOrders);
    const unfit = whyUnfit(atPart, samplesPerTurn) ?? problem;
    if (unfit) return { ...common, unfit };
    if ('teeth' in each) {
      const gear = measureGear(atPart, each.teeth);
      return gear ? { ...common, gear } : { ...common, unfit: NO_MESH };
    }
    const otherShafts = listened.map(({ ratio }) => each.ratio / ratio);
    return { ...common, bearing: diagnoseBearing(atPart, spectrum, each.faultOrders, otherShafts) };
  });
  return { levels: levelsOf(snapshot, spectrum), sensorProblem: problem, parts };
}
