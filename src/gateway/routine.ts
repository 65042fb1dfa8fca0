import type { Alarms } from '../alarms/alarms.js';
import type { History } from '../history/history.js';
import type { LiveDrive } from '../live/live-drive.js';
import type { Readings } from '../live/readings.js';
import type { Store } from '../store/store.js';
import type { Faults } from './faults.js';

const TICK_MS = 100;
/** In ticks. Saving twice a second keeps what a power cut can lose under 1 s, with room for a slow disk. */
const EVERY = { trace: 2, save: 5, second: 10, life: 50 };
/** More drives in one write would keep an overload waiting, and fewer would cost more writes to the flash. */
const SAVED_TOGETHER = 16;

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
    this.publishTelemetry();
    this.eachDrive('publishing life', (drive) => this.publishLife(drive));
  }

  private tick(): void {
    const { drives, alarms, readings, faults } = this.parts;
    // Ticks are numbered by the time, so that a starved computer skips some and stretches no period.
    const last = this.ticks;
    this.ticks = Math.round((performance.now() - this.startMs) / TICK_MS);
    const isDue = (every: number, turn = 0): boolean =>
      Math.floor((this.ticks + turn) / every) > Math.floor((last + turn) / every);
    // Drives take turns, so that no tick keeps an arriving overload waiting for long.
    this.eachDrive('supervising', (drive, place) => {
      drive.watchSilence();
      if (isDue(EVERY.second, place)) drive.judge();
      if (isDue(EVERY.life, place)) this.publishLife(drive);
      if (!isDue(EVERY.trace)) return;
      const trace = drive.takeTrace();
      if (trace.timeMs.length > 0) readings.emit('trace', trace);
    });
    const hasTurn = (place: number): boolean => isDue(EVERY.save, 4 + Math.floor(place / SAVED_TOGETHER));
    this.save(drives.filter(({ needsSaving }, place) => needsSaving && hasTurn(place)));
    faults.contain('keeping history', () => this.parts.history.tick());
    if (isDue(EVERY.second, 7)) this.publishTelemetry();
    if (isDue(EVERY.second, 1)) faults.contain('timing alarms', () => alarms.tick());
  }

  private save(drives: readonly LiveDrive[]): void {
    if (drives.length === 0) return;
    this.parts.faults.contain('saving totals', () =>
      this.parts.store.writeInBackground(() => drives.map((drive) => drive.save())),
    );
  }

  private publishTelemetry(): void {
    this.eachDrive('publishing telemetry', (drive) => {
      const telemetry = drive.takeTelemetry();
      if (telemetry) this.parts.readings.emit('telemetry', telemetry);
    });
  }

  private publishLife(drive: LiveDrive): void {
    this.parts.readings.emit('life', drive.id, drive.summary());
  }

  private eachDrive(job: string, work: (drive: LiveDrive, place: number) => void): void {
    for (const [place, drive] of this.parts.drives.entries()) this.parts.faults.contain(job, () => work(drive, place));
  }
}
