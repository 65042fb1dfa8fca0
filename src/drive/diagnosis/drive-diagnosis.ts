/** The accelerometers of a running drive, and the parts that they listen to. Only a drive that has one loads this. */
import type { Alarms } from '../../alarms/alarms.js';
import type { Condition } from '../../analysis/condition.js';
import { SteadyLoad } from '../../analysis/diagnosis/steady-load.js';
import { type AccelerometerConfig, diagnosisAlarmsOf, listenedBy } from '../../config/accelerometers.js';
import type { DriveConfig } from '../../config/drives.js';
import type { DiagnosisPoint, LiveDiagnosis, Sign } from '../../messages/diagnosis.js';
import type { SignalStatus } from '../../messages/signal.js';
import type { Clock } from '../../runtime/clock.js';
import { gauge, type Metric } from '../../runtime/component.js';
import type { LoadBlock, SampleBlock } from '../../signal/block.js';
import { unknownName } from '../../signal/nearest.js';
import { Refusal } from '../../signal/user-error.js';
import type { Source } from '../../sources/source.js';
import type { Batch, Store } from '../../store/store.js';
import type { StoredSnapshot } from '../../store/tables/diagnosis.js';
import { examiner, useExaminer } from './examiner.js';
import { FolderSensor } from './folder-sensor.js';
import { LiveSensor } from './live-sensor.js';
import type { Listener, Sensor, TakenSnapshot } from './sensor.js';
import { WatchedPart } from './watched-part.js';

interface DiagnosedDrive {
  id: string;
  config: DriveConfig;
  peakRatingNm: number | null;
  signal(): SignalStatus;
  report(conditions: Condition[]): void;
}

interface Surroundings {
  sources: ReadonlyMap<string, Source>;
  store: Store;
  alarms: Alarms;
  clock: Clock;
}

/** A change of an alarm is saved at once. A power cut can cost this much of the trend. */
const SAVE_EVERY_S = 600;
const THIN_EVERY_S = 86_400;
const ROWS_AT_ONCE = 2048;

function* csvOf({ accelerationG, speedRpm, rateHz }: StoredSnapshot): Generator<string> {
  yield 'time [s],acceleration [g],speed [rpm]\n';
  const row = (i: number): string => {
    const speed = speedRpm[Math.floor((i * speedRpm.length) / accelerationG.length)];
    return `${(i / rateHz).toFixed(8)},${accelerationG[i].toPrecision(7)},${speed.toPrecision(7)}\n`;
  };
  for (let from = 0; from < accelerationG.length; from += ROWS_AT_ONCE)
    yield Array.from({ length: Math.min(ROWS_AT_ONCE, accelerationG.length - from) }, (_, i) => row(from + i)).join('');
}

export class DriveDiagnosis {
  private readonly load: SteadyLoad;
  private readonly sensors: Sensor[] = [];
  private readonly listeners = new Map<string, Listener>();
  private readonly parts = new Map<WatchedPart, Sensor>();
  private readonly release = useExaminer();
  private status: SignalStatus;
  private tickedS: number;
  private savedS: number;
  private thinnedS = Number.NEGATIVE_INFINITY;
  /** The alarms that stood at the last save. */
  private savedAlarms = '';

  /** `records` are the store's, by part. */
  constructor(
    private readonly drive: DiagnosedDrive,
    records: Map<string, string>,
    private readonly uses: Surroundings,
  ) {
    this.load = new SteadyLoad(drive.config.passes !== false, drive.peakRatingNm);
    this.status = drive.signal();
    this.tickedS = uses.clock.monotonicS();
    this.savedS = this.tickedS;
    for (const [id, config] of Object.entries(drive.config.accelerometers ?? {})) this.addSensor(id, config, records);
  }

  receive(source: Source, block: SampleBlock): void {
    for (const sensor of this.sensors) sensor.receive?.(source, block);
  }

  addLoad(block: LoadBlock): void {
    this.load.add(block);
  }

  /** Once a second. */
  tick(): void {
    const nowS = this.uses.clock.monotonicS();
    this.status = this.drive.signal();
    for (const sensor of this.sensors) sensor.tick();
    // With no speed it may be running, and nothing is diagnosed.
    if (this.status.speedRpm !== 0)
      for (const { watch } of this.parts.keys()) watch.state.unratedS += nowS - this.tickedS;
    this.tickedS = nowS;
    this.judge();
  }

  stop(): void {
    for (const sensor of this.sensors) sensor.stop();
    this.release();
    this.uses.store.include(this.saver);
  }

  /** For a part that was replaced, or found sound. */
  startAnew(id: string): void {
    for (const part of this.parts.keys()) if (part.id === id) part.startAnew();
    this.uses.store.include(this.saver);
    this.judge();
  }

  /** A snapshot of this accelerometer that was taken earlier. */
  async enter(sensor: string, taken: Omit<TakenSnapshot, 'examination'>): Promise<void> {
    const listener = this.listeners.get(sensor);
    listener?.take({ ...taken, examination: await examiner().call('examine', taken.snapshot, listener.parts) });
    this.judge();
  }

  list(): LiveDiagnosis[] {
    return Array.from(this.parts, ([part, sensor]) => part.view(sensor));
  }

  /** The names of the alarms that stand against its sensors. */
  doubts(): string[] {
    return this.conditions().flatMap(({ alarm, active }) => (active && alarm.endsWith('.sensor') ? alarm : []));
  }

  metrics(): Metric[] {
    return this.list().flatMap(({ part, latest, reason }) =>
      Object.entries(latest && !reason ? latest.scoresDb : {}).map(([fault, scoreDb]) => ({
        ...gauge('diagnosis_score_db', 'The score of a fault in the last snapshot', scoreDb),
        labels: { drive: this.drive.id, part, fault },
      })),
    );
  }

  async trend(id: string, span: { fromMs: number; toMs: number; steps: number }): Promise<DiagnosisPoint[]> {
    const unsaved = this.part(id).points.filter(({ timeMs }) => timeMs >= span.fromMs && timeMs < span.toMs);
    const stored = await this.uses.store.read('diagnosisPoints', this.drive.id, id, span);
    const byTime = new Map([...stored, ...unsaved].map((point) => [point.timeMs, point]));
    return [...byTime.values()].sort((a, b) => a.timeMs - b.timeMs);
  }

  /** In a form that `diagnose` reads. The speed is the drive's. */
  async snapshotCsv(id: string, timeMs: number): Promise<Iterable<string>> {
    const snapshot =
      this.part(id).snapshots.find((each) => each.timeMs === timeMs) ??
      (await this.uses.store.read('diagnosisSnapshot', this.drive.id, id, timeMs));
    if (!snapshot) throw new Refusal('unknown', `${id} has no such snapshot; it may have given way to newer ones.`);
    return csvOf(snapshot);
  }

  private part(id: string): WatchedPart {
    const parts = [...this.parts.keys()];
    const found = parts.find((part) => part.id === id);
    if (found) return found;
    throw new Refusal(
      'unknown',
      unknownName(
        'part with a sensor',
        id,
        parts.map((part) => part.id),
      ),
    );
  }

  private conditions(): Condition[] {
    return [...this.parts].flatMap(([part, sensor]) => part.conditions(sensor));
  }

  /** What raises or ends an alarm goes into the same write as the alarm. */
  private judge(): void {
    const conditions = this.conditions();
    const alarms = conditions.flatMap(({ alarm, active }) => (active ? alarm : [])).join();
    if (alarms !== this.savedAlarms || this.tickedS - this.savedS >= SAVE_EVERY_S) this.uses.store.include(this.saver);
    this.savedAlarms = alarms;
    this.drive.report(conditions);
  }

  private readonly saver = (batch: Batch): void => {
    const { store, clock } = this.uses;
    const thins = this.tickedS - this.thinnedS >= THIN_EVERY_S;
    this.savedS = this.tickedS;
    batch.onRefusal(() => store.include(this.saver));
    for (const part of [...this.parts.keys()].filter(({ hasChanged }) => hasChanged)) {
      part.watch.state.heaviestNm = this.load.heaviestNm;
      part.save(batch, this.drive.id);
      if (!thins) continue;
      batch.add('thinDiagnosis', [this.drive.id, part.id, clock.wallMs()]);
      this.thinnedS = this.tickedS;
    }
  };

  private resume(part: WatchedPart, record: string | undefined): void {
    const note = (cause: string): void => {
      const message = `The diagnosis of ${part.id} starts anew and learns its baselines again, because ${cause}.`;
      this.uses.alarms.note({ drive: this.drive.id, action: 'diagnosis-restarted', message, user: null });
      this.uses.store.include(this.saver);
    };
    try {
      if (record !== undefined && !part.restore(record)) note('its sensor or its settings have changed');
    } catch {
      part.startAnew();
      note('its record in the store cannot be read');
    }
    this.load.heaviestNm = Math.max(this.load.heaviestNm, part.watch.state.heaviestNm);
  }

  private addSensor(id: string, config: AccelerometerConfig, records: Map<string, string>): void {
    const drive = this.drive.config;
    const listened = listenedBy(id, drive);
    const parts = listened.map(({ part: name, ...settings }) => {
      const signs = diagnosisAlarmsOf(drive.parts[name]).filter((alarm) => alarm !== 'sensor') as Sign[];
      const setup = JSON.stringify([settings, config.from ?? config.channel, config.scale * config.unit.factor]);
      const part = new WatchedPart(name, id, signs, setup);
      this.resume(part, records.get(name));
      return part;
    });
    const forAll = (work: (part: WatchedPart, i: number) => void): void => {
      for (const [i, part] of parts.entries()) {
        work(part, i);
        part.hasChanged = true;
      }
    };
    const listener: Listener = {
      parts: listened,
      isInDoubt: () => parts.some(({ watch }) => watch.isInDoubt),
      take: (taken) => forAll((part, i) => part.take(taken, taken.examination.parts[i])),
      skip: (skipped) => forAll(({ watch }) => Object.assign(watch.state, { skipped })),
      fail: (trouble) => forAll(({ watch }) => watch.addTrouble(trouble)),
      passFile: (lastFile) => forAll(({ watch }) => Object.assign(watch.state, { lastFile })),
    };
    const uses = {
      ...this.uses,
      load: this.load,
      speedRpm: () => this.status.speedRpm,
      hasLoad: () => this.status.torqueNm !== null,
    };
    const { from, folder = '' } = config;
    const lastFile = parts.map(({ watch }) => watch.state.lastFile).find(Boolean) ?? null;
    const sensor =
      from === undefined
        ? new FolderSensor({ ...config, folder }, drive, lastFile, listener, uses)
        : new LiveSensor({ ...config, from }, drive, listener, uses);
    this.sensors.push(sensor);
    this.listeners.set(id, listener);
    for (const part of parts) this.parts.set(part, sensor);
  }
}
