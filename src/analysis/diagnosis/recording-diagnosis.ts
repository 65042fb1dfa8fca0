/** The verdict on a whole recording, from those on its snapshots. */
import type {
  Diagnosis,
  DiagnosisVerdict,
  Fault,
  Finding,
  GearFault,
  PartDiagnosis,
  VibrationLevels,
} from '../../messages/diagnosis.js';
import type { DriveSamples } from '../../signal/block.js';
import { examine, type Listened, type PartExamination } from './examine.js';
import { baselineOf, compareGear, GEAR_THRESHOLD_DB, type GearBaseline } from './gear.js';
import { FEWEST_TURNS, type Snapshot, turnsOf, type Unfit } from './snapshot.js';
import { SnapshotCutter, turnsFor } from './snapshot-cutter.js';

/** From this many rated snapshots on, a fault must show in two. */
const MANY = 5;
/** With this share of its snapshots clipped or dead, a recording clears nothing. */
const SPOILED_SHARE = 0.25;
const NO_BASELINE = 'A gear is judged against its own past. Add --baseline with a recording from when it was sound';

const strongestFirst = (a: Finding, b: Finding): number => b.scoreDb - a.scoreDb;

class PartTally {
  private rated = 0;
  private spoiled = 0;
  private unfit: (Unfit & { length: number }) | undefined;
  private shown: (Pick<PartDiagnosis, 'bearing' | 'gear' | 'speedRpm'> & { scoreDb: number }) | undefined;
  private readonly seen = new Map<Fault, { finding: Finding; times: number }>();

  constructor(
    private readonly listened: Listened,
    private readonly baseline: GearBaseline | undefined,
  ) {}

  add({ unfit, bearing, gear, speedRpm }: PartExamination, length: number): void {
    if (unfit) {
      if (unfit.code === 'clipped' || unfit.code === 'dead') this.spoiled++;
      if (length > (this.unfit?.length ?? 0)) this.unfit = { ...unfit, length };
      return;
    }
    this.rated++;
    const compared = gear && this.baseline ? compareGear(gear, this.baseline) : { na4: null, scoresDb: {} };
    const ofGear = (Object.entries(compared.scoresDb) as [GearFault, number][]).flatMap(([fault, scoreDb]) =>
      gear && scoreDb >= GEAR_THRESHOLD_DB ? { fault, order: fault === 'mesh-wear' ? gear.teeth : 1, scoreDb } : [],
    );
    for (const finding of bearing?.findings ?? ofGear) {
      const before = this.seen.get(finding.fault) ?? { finding, times: 0 };
      this.seen.set(finding.fault, {
        finding: [before.finding, finding].sort(strongestFirst)[0],
        times: before.times + 1,
      });
    }
    const scoreDb = Math.max(0, ...Object.values<number>(bearing?.scoresDb ?? compared.scoresDb));
    if (scoreDb > (this.shown?.scoreDb ?? -1))
      this.shown = { scoreDb, speedRpm, bearing: bearing ?? null, gear: gear ? { ...gear, ...compared } : null };
  }

  result(nothingRead: string, warn: (message: string) => void): PartDiagnosis {
    const { rated, spoiled, shown } = this;
    const { part } = this.listened;
    const seen = [...this.seen.values()];
    const isConfirmed = ({ times }: { times: number }): boolean => times >= (rated >= MANY ? 2 : 1);
    const findings = seen.flatMap((each) => (isConfirmed(each) ? each.finding : [])).sort(strongestFirst);
    for (const { finding } of seen.filter((each) => !isConfirmed(each)))
      warn(`${part}: ${finding.fault} shows in only one of ${rated} snapshots, and is not counted. Record again`);
    if (rated > 0 && spoiled > 0)
      warn(`${part}: ${spoiled} of ${rated + spoiled} snapshots are clipped or dead, and were left out`);
    for (const fault of shown?.bearing?.hidden ?? [])
      warn(`${part}: the lines of ${fault} fall on those of a shaft or the mains, so that fault may be missed`);

    let reason: string | null = null;
    if (rated === 0 || spoiled >= SPOILED_SHARE * (rated + spoiled)) reason = this.unfit?.message ?? nothingRead;
    else if ('teeth' in this.listened && !this.baseline) reason = NO_BASELINE;
    const verdict = findings.length > 0 ? 'fault' : reason ? 'not-rated' : 'no-fault-found';
    const { speedRpm = null, bearing = null, gear = null } = shown ?? {};
    return {
      part,
      verdict,
      findings,
      reason: verdict === 'fault' ? null : reason,
      ratedSnapshots: rated,
      speedRpm,
      bearing,
      gear,
    };
  }
}

export class RecordingDiagnosis {
  private readonly cutter: SnapshotCutter;
  private readonly tallies: PartTally[];
  private levels: VibrationLevels | null = null;
  private longestScrap: Snapshot | undefined;

  /** `earlier` is the diagnosis of a recording in which the gears were sound. */
  constructor(
    private readonly listened: Listened[],
    earlier?: Diagnosis,
  ) {
    this.cutter = new SnapshotCutter(turnsFor(listened), (snapshot) => this.take(snapshot));
    this.tallies = listened.map((each, i) => {
      const gear = earlier?.parts[i].gear;
      return new PartTally(each, gear ? baselineOf(gear) : undefined);
    });
  }

  add(samples: DriveSamples): void {
    this.cutter.add(samples);
  }

  finish(): Diagnosis {
    this.cutter.finish();
    if (!this.levels && this.longestScrap) this.examine(this.longestScrap);
    const nothingRead = this.cutter.hasSpeed
      ? 'The shaft does not turn'
      : 'The speed is not known. Add --speed, such as --speed 1480rpm';
    const warnings: string[] = [];
    const parts = this.tallies.map((tally) => tally.result(nothingRead, (message) => warnings.push(message)));
    const has = (verdict: DiagnosisVerdict): boolean => parts.some((part) => part.verdict === verdict);
    const verdict = has('fault') ? 'fault' : has('not-rated') ? 'not-rated' : 'no-fault-found';
    const reason = verdict === 'not-rated' ? (parts.find((part) => part.reason)?.reason ?? null) : null;
    const findings = parts
      .flatMap(({ part, findings: own }) => own.map((each) => ({ ...each, part })))
      .sort(strongestFirst);
    return { verdict, findings, reason, levels: this.levels, parts, warnings };
  }

  private take(snapshot: Snapshot): void {
    const isLongEnough = this.listened.some(({ ratio }) => turnsOf(snapshot) / ratio >= FEWEST_TURNS);
    if (isLongEnough) this.examine(snapshot);
    else if (snapshot.accelerationG.length > (this.longestScrap?.accelerationG.length ?? 0))
      this.longestScrap = {
        ...snapshot,
        accelerationG: snapshot.accelerationG.slice(),
        speedRpm: snapshot.speedRpm.slice(),
      };
  }

  private examine(snapshot: Snapshot): void {
    const { levels, parts } = examine(snapshot, this.listened);
    if (levels.rmsG >= (this.levels?.rmsG ?? 0)) this.levels = levels;
    for (const [i, part] of parts.entries()) this.tallies[i].add(part, snapshot.accelerationG.length);
  }
}
