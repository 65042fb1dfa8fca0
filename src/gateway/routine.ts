import type { Alarms } from '../alarms/alarms.js';
import type { History } from '../drive/history/history.js';
import type { LiveDrive } from '../drive/live/live-drive.js';
import type { Readings } from '../drive/live/readings.js';
import type { Store } from '../store/store.js';
import type { Faults } from './faults.js';

const TICK_MS = 100;
/** In ticks. Saving twice a second keeps what a power cut can lose under 1 s, with room for a slow disk. */
const EVERY = { trace: 2, save: 5, second: 10, life: 50 };
/** More drives in one write would keep an overload waiting, and fewer would cost more writes to the flash. */
const SAVED_TOGETHER = 16;
/** A tick that has worked this long lets waiting samples in, since one of them may be an overload. */
const SLICE_MS = 1;

export interface RoutineParts {
  drives: readonly LiveDrive[];
  store: Store;
  alarms: Alarms;
  history: History;
  readings: Readings;
  faults: Faults;
}

/** The gateway's periodic work. */
export class Routine {
  private startMs = 0;
  private ticks = 0;
  private timer: NodeJS.Timeout | undefined;
  /** What is left of the present tick. */
  private steps: Iterator<void> | null = null;

  constructor(private readonly parts: RoutineParts) {}

  start(): void {
    this.eachDrive('publishing life', (drive) => this.publishLife(drive));
    this.startMs = performance.now();
    // After a hitch timers fire before waiting bytes are read, and a healthy link would look silent.
    this.timer = setInterval(() => setImmediate(() => this.timer && this.tick()), TICK_MS);
  }

  /** Counts, judges, keeps and publishes the very last samples. */
  stop(): void {
    clearInterval(this.timer);
    this.timer = undefined;
    this.eachDrive('stopping', (drive) => {
      drive.monitor.finish();
      drive.judge();
    });
    this.save(this.parts.drives);
    this.parts.faults.contain('keeping history', () => this.parts.history.close());
    for (const drive of this.parts.drives) this.publishTelemetry(drive);
    this.eachDrive('publishing life', (drive) => this.publishLife(drive));
  }

  private tick(): void {
    // A starved computer finishes the last tick in one piece, so that samples cannot crowd out the saving of them.
    if (this.steps) this.work(Number.POSITIVE_INFINITY);
    this.steps = this.stepsOfTick();
    this.work(SLICE_MS);
  }

  private work(forMs: number): void {
    const { steps } = this;
    const endMs = performance.now() + forMs;
    while (steps && !steps.next().done) {
      if (performance.now() < endMs) continue;
      setImmediate(() => this.timer && this.steps === steps && this.work(SLICE_MS));
      return;
    }
    this.steps = null;
  }

  private *stepsOfTick(): Generator<void> {
    const { drives, alarms, history, readings, faults } = this.parts;
    // Ticks are numbered by the time, so that a starved computer skips some and stretches no period.
    const last = this.ticks;
    this.ticks = Math.round((performance.now() - this.startMs) / TICK_MS);
    const isDue = (every: number, turn = 0): boolean =>
      Math.floor((this.ticks + turn) / every) > Math.floor((last + turn) / every);
    for (const [place, drive] of drives.entries()) {
      yield faults.contain('supervising', () => {
        drive.watchSilence();
        if (isDue(EVERY.second, place)) drive.judge();
        if (isDue(EVERY.life, place)) this.publishLife(drive);
        if (!isDue(EVERY.trace)) return;
        const trace = drive.takeTrace();
        if (trace.timeMs.length > 0) readings.emit('trace', trace);
      });
    }
    const hasTurn = (place: number): boolean => isDue(EVERY.save, 4 + Math.floor(place / SAVED_TOGETHER));
    yield this.save(drives.filter(({ needsSaving }, place) => needsSaving && hasTurn(place)));
    yield faults.contain('keeping history', () => history.tick());
    if (isDue(EVERY.second, 7)) for (const drive of drives) yield this.publishTelemetry(drive);
    if (isDue(EVERY.second, 1)) faults.contain('timing alarms', () => alarms.tick());
  }

  private save(drives: readonly LiveDrive[]): void {
    if (drives.length === 0) return;
    this.parts.faults.contain('saving totals', () =>
      this.parts.store.writeInBackground(() => drives.map((drive) => drive.save())),
    );
  }

  private publishTelemetry(drive: LiveDrive): void {
    this.parts.faults.contain('publishing telemetry', () => {
      const telemetry = drive.takeTelemetry();
      if (telemetry) this.parts.readings.emit('telemetry', telemetry);
    });
  }

  private publishLife(drive: LiveDrive): void {
    this.parts.readings.emit('life', drive.id, drive.summary());
  }

  private eachDrive(job: string, work: (drive: LiveDrive) => void): void {
    for (const drive of this.parts.drives) this.parts.faults.contain(job, () => work(drive));
  }
}
