import type { Alarms } from '../alarms/alarms.js';
import type { Drive } from '../drive/drive.js';
import type { Drives } from '../drive/drives.js';
import type { History } from '../drive/history/history.js';
import type { Readings } from '../drive/live/readings.js';
import type { Store } from '../store/store.js';
import type { Faults } from './faults.js';

const TICK_MS = 100;
/** In ticks. */
const EVERY = { trace: 2, second: 10, life: 50 };
/** In ticks. With the time that a write takes, it stays under the 1 s of load that a power cut may lose. */
const SAVE_EVERY = { usual: 8, slowDisk: 5 };
/** More drives in one write would keep an overload waiting, and fewer would cost more writes to the flash. */
const SAVED_TOGETHER = 16;
/** Waveforms make a write long, so fewer of them share one, as long as the disk takes each within `withinMs`. */
const RECORDING_TOGETHER = { drives: 3, withinMs: 25 };
/** A tick that has worked this long lets waiting samples in, since one of them may be an overload. */
const SLICE_MS = 1;

export interface RoutineParts {
  drives: Pick<Drives, 'all'>;
  store: Store;
  alarms: Alarms;
  history: History;
  faults: Faults;
  readings: Readings;
}

/** The gateway's periodic work. */
export class Routine {
  private startMs = 0;
  private ticks = 0;
  /** For each group of drives, the tick at which it was last due to be saved. */
  private readonly savedAt: number[] = [];
  private timer: NodeJS.Timeout | undefined;
  /** What is left of the present tick. */
  private steps: Iterator<void> | null = null;

  constructor(private readonly parts: RoutineParts) {}

  start(): void {
    for (const drive of this.parts.drives.all())
      this.parts.faults.contain('publishing life', () => drive.publishLife());
    this.startMs = performance.now();
    // After a hitch timers fire before waiting bytes are read, and a healthy link would look silent.
    this.timer = setInterval(() => setImmediate(() => this.timer && this.tick()), TICK_MS);
  }

  stop(): void {
    clearInterval(this.timer);
    this.timer = undefined;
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

  /** An overload's write can go between the parts. */
  private save(drives: Drive[], inParts: boolean): void {
    const rest = inParts ? drives.filter(({ isRecording }) => isRecording).slice(RECORDING_TOGETHER.drives) : [];
    for (const drive of drives) if (!rest.includes(drive) && !drive.hasStopped) drive.save();
    const startMs = performance.now();
    this.parts.store.commit(() => {
      const isQuick = performance.now() - startMs < RECORDING_TOGETHER.withinMs;
      // Not at once, or it would join an overload's write that waits for this one.
      if (rest.length > 0) setImmediate(() => this.timer && this.save(rest, isQuick));
    });
  }

  /** The groups stay a tick apart, even after a hitch. */
  private takeTurn(group: number): boolean {
    const every = this.parts.store.state.isSlow ? SAVE_EVERY.slowDisk : SAVE_EVERY.usual;
    this.savedAt[group] ??= this.ticks - SAVE_EVERY.usual + (group % SAVE_EVERY.slowDisk);
    const periods = Math.floor((this.ticks - this.savedAt[group]) / every);
    this.savedAt[group] += periods * every;
    return periods > 0;
  }

  private *stepsOfTick(): Generator<void> {
    const { store, alarms, history, faults } = this.parts;
    const drives = this.parts.drives.all();
    // Ticks are numbered by the time, so that a starved computer skips some and stretches no period.
    const last = this.ticks;
    this.ticks = Math.round((performance.now() - this.startMs) / TICK_MS);
    const isDue = (every: number, turn = 0): boolean =>
      Math.floor((this.ticks + turn) / every) > Math.floor((last + turn) / every);
    for (const [place, drive] of drives.entries()) {
      yield faults.contain('supervising', () => {
        drive.watchSilence();
        if (isDue(EVERY.second, place)) drive.judge();
        if (isDue(EVERY.second, place + 3)) drive.listen();
        if (isDue(EVERY.life, place)) drive.publishLife();
        if (isDue(EVERY.trace)) drive.publishTrace();
      });
    }
    const turns = Array.from({ length: Math.ceil(drives.length / SAVED_TOGETHER) }, (_, group) => this.takeTurn(group));
    const unsaved = drives.filter(({ needsSaving }, place) => needsSaving && turns[Math.floor(place / SAVED_TOGETHER)]);
    if (unsaved.length > 0) yield this.save(unsaved, !store.state.isSlow);
    yield faults.contain('keeping history', () => history.tick());
    for (const drive of isDue(EVERY.second, 7) ? drives : [])
      yield faults.contain('publishing telemetry', () => drive.publishTelemetry());
    if (isDue(EVERY.second, 7)) faults.contain('renewing figures', () => this.parts.readings.emit('second'));
    if (isDue(EVERY.second, 1)) faults.contain('timing alarms', () => alarms.tick());
  }
}
