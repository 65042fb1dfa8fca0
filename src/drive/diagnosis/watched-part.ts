/** One bearing or gear of a running drive: its verdict, its alarms, and what of it is not yet on the disk. */

import type { Condition } from '../../analysis/condition.js';
import type { PartExamination } from '../../analysis/diagnosis/examine.js';
import { BASELINE_SNAPSHOTS, PartWatch, TO_CONFIRM } from '../../analysis/diagnosis/part-watch.js';
import { thinned } from '../../analysis/diagnosis/snapshot.js';
import {
  type DiagnosisPoint,
  type LiveDiagnosis,
  type PartWatchState,
  partWatchStateSchema,
  type Sign,
} from '../../messages/diagnosis.js';
import { FAULT_NAMES } from '../../messages/fault-names.js';
import { formatDuration } from '../../signal/format.js';
import { readSaved, type SavedShape, toSaved } from '../../store/saved-state.js';
import type { Batch } from '../../store/store.js';
import type { StoredSnapshot } from '../../store/tables/diagnosis.js';
import type { Sensor, TakenSnapshot } from './sensor.js';

const SHAPE: SavedShape<PartWatchState> = { schema: partWatchStateSchema };
const MOST_KEPT = 10;
const MOST_UNSAVED = { points: 2000, snapshots: 2 };
const CHANGE_BEARING = 'Check the lubricant for metal, watch the trend, and plan to change the bearing';
const ADVICE: Record<Sign, string> = {
  'outer-race': CHANGE_BEARING,
  'inner-race': CHANGE_BEARING,
  'rolling-element': CHANGE_BEARING,
  cage: 'A cage can break with little warning, so inspect the bearing at the next stop',
  'tooth-damage': 'Inspect the teeth for cracks and pitting, and the oil for particles',
  'mesh-wear': 'Inspect the flanks, the alignment and the oil',
  'vibration-level': 'Check the mounting, the alignment and the lubrication',
};
/** These tell of a change, and name no damage. */
const MILD: Sign[] = ['mesh-wear', 'vibration-level'];

export class WatchedPart {
  readonly watch: PartWatch;
  points: DiagnosisPoint[] = [];
  snapshots: StoredSnapshot[] = [];
  hasChanged = false;

  /** `setup` stands for all that its baselines depend on. */
  constructor(
    readonly id: string,
    readonly sensorId: string,
    private readonly signs: Sign[],
    setup: string,
  ) {
    this.watch = new PartWatch(PartWatch.fresh(setup));
  }

  /** False if the settings have changed, so that it starts anew. Throws if the record is damaged. */
  restore(json: string): boolean {
    const state = readSaved(`diagnosis of ${this.id}`, SHAPE, JSON.parse(json)) as PartWatchState;
    const { setup } = this.watch.state;
    this.watch.state = state;
    if (state.setup !== setup) this.startAnew(setup);
    return state.setup === setup;
  }

  /** Forgets its baselines and faults. Its trend and its kept snapshots stay. */
  startAnew(setup = this.watch.state.setup): void {
    const { kept, lastFile, heaviestNm } = this.watch.state;
    this.watch.state = { ...PartWatch.fresh(setup), kept, lastFile, heaviestNm };
    this.hasChanged = true;
  }

  take({ timeMs, loadNm, snapshot, examination: { levels } }: TakenSnapshot, examination: PartExamination): void {
    const result = this.watch.add({ timeMs, loadNm, levels, examination });
    this.hasChanged = true;
    if (!result) return;
    this.points = [...this.points, result.point].slice(-MOST_UNSAVED.points);
    if (result.confirmed.length === 0) return;
    const { state } = this.watch;
    const entry = { id: timeMs, time: new Date(timeMs).toISOString(), signs: result.confirmed };
    state.kept = [entry, ...state.kept.filter(({ id }) => id !== timeMs)].slice(0, MOST_KEPT);
    const copy = { accelerationG: snapshot.accelerationG.slice(), speedRpm: thinned(snapshot.speedRpm) };
    this.snapshots = [...this.snapshots, { timeMs, rateHz: snapshot.rateHz, ...copy }].slice(-MOST_UNSAVED.snapshots);
  }

  /** The points and snapshots stay here until the disk has them. */
  save(batch: Batch, drive: string): void {
    const { points, snapshots } = this;
    const { state } = this.watch;
    const changes = { state: toSaved(SHAPE, state), points, snapshots, keptMs: state.kept.map(({ id }) => id) };
    this.hasChanged = false;
    batch.onRefusal(() => {
      this.hasChanged = true;
    });
    batch.add('diagnosis', [drive, this.id, changes], () => {
      const stored = new Set<unknown>([...points, ...snapshots]);
      this.points = this.points.filter((point) => !stored.has(point));
      this.snapshots = this.snapshots.filter((snapshot) => !stored.has(snapshot));
    });
  }

  view(sensor: Sensor): LiveDiagnosis {
    const { signs, latest, classes, kept } = this.watch.state;
    const findings = this.signs
      .flatMap((fault) => (signs[fault]?.confirmed ? { fault, ...signs[fault].confirmed } : []))
      .sort((a, b) => b.scoreDb - a.scoreDb);
    const reason = this.deafness(sensor) ?? this.doubt(sensor) ?? null;
    const verdict = findings.length > 0 ? 'fault' : reason ? 'not-rated' : 'no-fault-found';
    const listed = classes.map(({ name, speedRpm, loadNm, learned }) => ({
      name,
      speedRpm,
      loadNm,
      hasBaseline: learned >= BASELINE_SNAPSHOTS,
    }));
    return {
      part: this.id,
      sensor: this.sensorId,
      verdict,
      reason,
      findings,
      latest,
      classes: listed.reverse(),
      snapshots: kept,
    };
  }

  conditions(sensor: Sensor): Condition[] {
    const ofSigns = this.signs.map((sign): Condition => {
      const seen = this.watch.state.signs[sign]?.confirmed;
      const isOfBearing = sign !== 'tooth-damage' && !MILD.includes(sign);
      const message = (): string =>
        `${FAULT_NAMES[sign]}${isOfBearing ? ' damage' : ''} in ${this.id}: ${seen?.scoreDb.toFixed(1)} dB over ${isOfBearing ? 'the noise' : 'its baseline'} ` +
        `at ${seen?.dutyClass}, after ${TO_CONFIRM} snapshots in a row from ${this.sensorId}. ${ADVICE[sign]}.`;
      const priority = MILD.includes(sign) ? 'medium' : 'high';
      return {
        alarm: `${this.id}.${sign}`,
        active: !!seen,
        priority,
        value: seen?.scoreDb ?? null,
        limit: seen?.thresholdDb ?? null,
        unit: 'dB',
        message,
      };
    });
    const deafness = this.deafness(sensor);
    if (!deafness && sensor.outage() === null) return ofSigns;
    const message = (): string => `${this.id} is not being diagnosed by ${this.sensorId}. ${deafness}.`;
    return [
      ...ofSigns,
      {
        alarm: `${this.id}.sensor`,
        active: !!deafness,
        priority: 'medium',
        value: null,
        limit: null,
        unit: null,
        message,
      },
    ];
  }

  /** What raises the sensor's alarm. */
  private deafness(sensor: Sensor): string | undefined {
    const { trouble, unratedS, skipped } = this.watch.state;
    const outage = sensor.outage();
    if (outage) return outage;
    if (trouble && trouble.inARow >= TO_CONFIRM) return trouble.message;
    if (unratedS <= sensor.staleAfterS) return undefined;
    const cause = trouble?.message ?? skipped ?? 'None has come, or the speed is not known';
    return `No snapshot has been rated in ${formatDuration(unratedS)} of running. ${cause}`;
  }

  /** What keeps it from being called sound, short of an alarm. */
  private doubt(sensor: Sensor): string | undefined {
    const { trouble, latest, skipped, signs } = this.watch.state;
    if (trouble) return trouble.message;
    if (!latest || sensor.outage() === null) return skipped ?? 'It waits for a snapshot of the turning shaft';
    const suspect = this.signs.find((sign) => signs[sign]?.inARow && !signs[sign].confirmed);
    if (suspect)
      return `${FAULT_NAMES[suspect]} has shown in ${signs[suspect]?.inARow} of the ${TO_CONFIRM} snapshots that confirm it`;
    if (latest.gear?.na4 === null)
      return `Its baseline at ${latest.dutyClass} is being learned from ${BASELINE_SNAPSHOTS} snapshots`;
    return undefined;
  }
}
