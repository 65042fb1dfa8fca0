/** Follows one bearing or gear from snapshot to snapshot: its baselines, and which of its faults are confirmed. */
import type {
  DiagnosisPoint,
  LatestSnapshot,
  PartWatchState,
  Sign,
  VibrationLevels,
} from '../../messages/diagnosis.js';
import { dutyClassOf } from './duty-class.js';
import type { PartExamination } from './examine.js';
import { baselineOf, compareGear, GEAR_THRESHOLD_DB } from './gear.js';
import { decibels } from './noise-floor.js';

type ClassRecord = PartWatchState['classes'][number];

export interface Observation {
  timeMs: number;
  /** At the drive's shaft. See `dutyClassOf`. */
  loadNm: number | null;
  levels: VibrationLevels;
  examination: PartExamination;
}

/** A sign must show in so many snapshots in a row. */
export const TO_CONFIRM = 3;
/** And it is over after so many without it, in the class where it last showed. */
const TO_CLEAR = 10;
export const BASELINE_SNAPSHOTS = 10;
/** Twice the baseline's RMS. */
const LEVEL_THRESHOLD_DB = 6;
const MOST_CLASSES = 200;
/** An input with nothing on it still has the noise of its electronics. */
const DEAD = { shareOfBaseline: 0.1, belowG: 0.0005 };
const TOO_QUIET =
  'The signal is far too weak for a running machine. Check that it runs, and the sensor, its mounting and its cable';
/** These say nothing of the sensor: the next snapshot may be longer, steadier or under load. */
const PASSING = ['too-short', 'unsteady-speed', 'no-mesh'];

const rounded = (value: number): number => Number(value.toPrecision(4));

export class PartWatch {
  /** `setup` stands for the settings that the state was gathered under. */
  static fresh(setup: string): PartWatchState {
    return {
      setup,
      classes: [],
      signs: {},
      latest: null,
      trouble: null,
      skipped: null,
      kept: [],
      lastFile: null,
      heaviestNm: 0,
      unratedS: 0,
    };
  }

  constructor(public state: PartWatchState) {}

  /** A sign or a trouble of the sensor has shown, and is not yet confirmed. */
  get isInDoubt(): boolean {
    const { signs, trouble } = this.state;
    const isOpen = ({ inARow, confirmed }: { inARow: number; confirmed: unknown }): boolean => inARow > 0 && !confirmed;
    return Object.values(signs).some(isOpen) || (trouble !== null && trouble.inARow < TO_CONFIRM);
  }

  /** A snapshot that shows something wrong with the sensor or its files. */
  addTrouble(message: string): void {
    this.state.trouble = { message, inARow: (this.state.trouble?.inARow ?? 0) + 1 };
  }

  /** Gives the point of the trend, and the signs that this snapshot confirms. Undefined if it is not rated. */
  add(observation: Observation): { point: DiagnosisPoint; confirmed: Sign[] } | undefined {
    const { timeMs, loadNm, levels, examination } = observation;
    const { unfit, speedRpm, bearing, gear } = examination;
    const { state } = this;
    if (unfit && PASSING.includes(unfit.code)) state.skipped = unfit.message;
    else if (unfit) this.addTrouble(unfit.message);
    if (unfit) return undefined;
    const dutyClass = dutyClassOf(speedRpm, loadNm);
    if (this.isTooQuiet(levels.rmsG, dutyClass.speedRpm[0])) return void this.addTrouble(TOO_QUIET);

    const record = this.recordOf(dutyClass);
    const isLearned = record.learned >= BASELINE_SNAPSHOTS;
    const compared = gear && isLearned && record.gear ? compareGear(gear, record.gear) : { na4: null, scoresDb: {} };
    const scoresDb: LatestSnapshot['scoresDb'] = { ...bearing?.scoresDb, ...compared.scoresDb };
    if (isLearned) scoresDb['vibration-level'] = Math.max(0, 2 * decibels(levels.rmsG / record.rmsG));
    else this.learn(record, observation);

    const confirmed = (Object.entries(scoresDb) as [Sign, number][]).flatMap(([sign, scoreDb]) => {
      const thresholdDb = sign === 'vibration-level' ? LEVEL_THRESHOLD_DB : (bearing?.thresholdDb ?? GEAR_THRESHOLD_DB);
      return this.count(sign, record, { timeMs, scoreDb, thresholdDb }) ? sign : [];
    });
    const time = new Date(timeMs).toISOString();
    const evidence = { bearing: bearing ?? null, gear: gear ? { ...gear, na4: compared.na4 } : null };
    state.latest = { time, speedRpm, loadNm, dutyClass: dutyClass.name, scoresDb, levels, ...evidence };
    [state.trouble, state.skipped, state.unratedS] = [null, null, 0];
    const { rmsG, velocityRmsMmS, kurtosis } = levels;
    const figures = Object.entries({
      ...scoresDb,
      rmsG,
      velocityRmsMmS,
      kurtosis,
      sidebandRatio: gear?.sidebandRatio,
      fm4: gear?.fm4,
    });
    const values = Object.fromEntries(
      figures.flatMap(([name, value]) => (typeof value === 'number' ? [[name, rounded(value)]] : [])),
    );
    return {
      point: { timeMs, dutyClass: dutyClass.name, worstDb: Math.max(0, ...Object.values(scoresDb)), values },
      confirmed,
    };
  }

  private isTooQuiet(rmsG: number, classRpm: number): boolean {
    const alike = this.state.classes.filter(
      ({ speedRpm, learned }) => speedRpm[0] === classRpm && learned >= TO_CONFIRM,
    );
    return (
      rmsG < DEAD.belowG || (alike.length > 0 && alike.every((record) => rmsG < DEAD.shareOfBaseline * record.rmsG))
    );
  }

  /** The class that was used last stands last, and the first gives way. */
  private recordOf(dutyClass: ReturnType<typeof dutyClassOf>): ClassRecord {
    const { classes } = this.state;
    const at = classes.findIndex(({ name }) => name === dutyClass.name);
    const [record] = at < 0 ? [{ ...dutyClass, learned: 0, rmsG: 0, gear: null, inARow: {} }] : classes.splice(at, 1);
    if (classes.push(record) > MOST_CLASSES) classes.shift();
    return record;
  }

  private learn(record: ClassRecord, { levels, examination: { gear } }: Observation): void {
    const towards = (mean: number, value: number): number => mean + (value - mean) / record.learned;
    record.learned++;
    record.rmsG = towards(record.rmsG, levels.rmsG);
    if (!gear) return;
    const now = baselineOf(gear);
    const baseline = record.gear ?? now;
    for (const figure of Object.keys(now) as (keyof typeof now)[])
      baseline[figure] = towards(baseline[figure], now[figure]);
    record.gear = baseline;
  }

  /** A fault that shows only under load is in a row within its class, whatever idling comes between. */
  private count(
    sign: Sign,
    record: ClassRecord,
    seen: { timeMs: number; scoreDb: number; thresholdDb: number },
  ): boolean {
    const tally = this.state.signs[sign] ?? { inARow: 0, absent: 0, confirmed: null };
    this.state.signs[sign] = tally;
    if (seen.scoreDb < seen.thresholdDb) {
      tally.inARow = 0;
      delete record.inARow[sign];
      if (tally.confirmed?.dutyClass === record.name && ++tally.absent >= TO_CLEAR) tally.confirmed = null;
      return false;
    }
    const inClass = (record.inARow[sign] ?? 0) + 1;
    [record.inARow[sign], tally.inARow, tally.absent] = [inClass, tally.inARow + 1, 0];
    const before = tally.confirmed;
    if (!before && Math.max(inClass, tally.inARow) < TO_CONFIRM) return false;
    const since = before?.since ?? new Date(seen.timeMs).toISOString();
    tally.confirmed = { since, scoreDb: seen.scoreDb, thresholdDb: seen.thresholdDb, dutyClass: record.name };
    return !before;
  }
}
