/** Takes the snapshot files that a recorder drops in a folder, each with the speed and load of the time when it was written. */
import type { LoadMark } from '../../analysis/diagnosis/steady-load.js';
import { type AccelerometerConfig, columnFlagsOf } from '../../config/accelerometers.js';
import type { DriveConfig } from '../../config/drives.js';
import { examiner } from './examiner.js';
import type { Arrival, DroppedFile } from './folder-files.js';
import type { Listener, Sensor, SensorSurroundings } from './sensor.js';

interface Moment {
  wallMs: number;
  speedRpm: number | null;
  load: LoadMark;
}

const EVERY_S = 3600;
const STALE = { files: 3, leastS: 60 };
/** Seconds of speed and load that are remembered. */
const MOST_MOMENTS = 900;
/** A recorder may close its file this long after the last sample. */
const CLOSING_MS = 2000;
const STEADY_SPEED = 0.02;
const MOST_AT_ONCE = 100;
/** Listing a large folder takes at most this share of the time. */
const LISTING_SHARE = 0.01;
const NO_SPEED =
  'The speed while the last file was recorded is not known, or it varied. Record the speed too, and name it as speedChannel';

export class FolderSensor implements Sensor {
  readonly staleAfterS: number;
  private readonly moments: Moment[] = [];
  /** As they were at the last look. A file is taken once it has stayed the same. */
  private waiting: DroppedFile[] = [];
  private trouble: string | undefined | null = null;
  private nextLookS = 0;
  private hasStopped = false;

  constructor(
    private readonly config: AccelerometerConfig & { folder: string },
    private readonly drive: DriveConfig,
    private last: Arrival | null,
    private readonly listener: Listener,
    private readonly uses: SensorSurroundings,
  ) {
    this.staleAfterS = Math.max(STALE.leastS, STALE.files * (config.every ?? EVERY_S));
  }

  tick(): void {
    const { clock, load } = this.uses;
    const moment = { wallMs: clock.wallMs(), speedRpm: this.uses.speedRpm(), load: load.mark() };
    if (this.moments.push(moment) > MOST_MOMENTS) this.moments.shift();
    if (clock.monotonicS() < this.nextLookS) return;
    this.nextLookS = Number.POSITIVE_INFINITY;
    this.look().catch((error: Error) => {
      this.trouble = error.message;
      this.nextLookS = 0;
    });
  }

  outage(): string | undefined | null {
    return this.trouble;
  }

  stop(): void {
    this.hasStopped = true;
  }

  private async look(): Promise<void> {
    const { clock } = this.uses;
    const { files, listingS } = await examiner().call('filesAfter', this.config.folder, this.last, MOST_AT_ONCE);
    const before = this.waiting;
    [this.waiting, this.trouble] = [files, undefined];
    for (const file of files) {
      const isSettled = before.some(
        ({ name, changedMs, bytes }) => name === file.name && changedMs === file.changedMs && bytes === file.bytes,
      );
      if (!isSettled || this.hasStopped) break;
      await this.read(file).catch(
        (error: Error) => this.hasStopped || this.listener.fail(error.message.split('\n')[0]),
      );
      if (this.hasStopped) return;
      this.last = { name: file.name, changedMs: file.changedMs };
      this.listener.passFile(this.last);
    }
    this.nextLookS = clock.monotonicS() + (files.length > 0 ? 0.5 : listingS / LISTING_SHARE);
  }

  private async read(file: DroppedFile): Promise<void> {
    const { config, listener } = this;
    const { speed } = this.drive;
    const hasOwnSpeed = config.speedChannel !== undefined || typeof speed === 'number';
    const rpm = typeof speed === 'number' ? speed : this.momentsOf(file, 0).at(-1)?.speedRpm;
    if (!hasOwnSpeed && !rpm) return listener.skip(NO_SPEED);
    const unit = { ...config.unit, factor: config.unit.factor * config.scale };
    const options = { accelerometer: { unit }, speed: `${rpm}rpm`, ...columnFlagsOf(config) };
    const { taken, durationS } = await examiner().call('examineFile', config.folder, file, options, listener.parts);
    if (this.hasStopped) return;
    if (!taken) return listener.skip('The shaft stood while the last file was recorded');
    const moments = this.momentsOf(file, durationS);
    const isSteady = ({ speedRpm }: Moment): boolean => Math.abs((speedRpm ?? 0) / (rpm ?? 0) - 1) <= STEADY_SPEED;
    if (!hasOwnSpeed && !(moments.length > 0 && moments.every(isSteady))) return listener.skip(NO_SPEED);
    const [from, to] = [moments[0]?.load, moments.at(-1)?.load];
    if (from?.stretch !== to?.stretch)
      return listener.skip('The load made a step, such as a roll bite, while the last file was recorded');
    listener.take({ ...taken, timeMs: file.writtenMs, loadNm: from && to ? this.uses.load.between(from, to) : null });
  }

  /** From before the file's first sample until after it was closed. None, unless all of that is remembered. */
  private momentsOf({ writtenMs }: DroppedFile, durationS: number): Moment[] {
    const first = this.moments.findLastIndex(({ wallMs }) => wallMs <= writtenMs - 1000 * durationS - CLOSING_MS);
    const last = this.moments.findIndex(({ wallMs }) => wallMs >= writtenMs);
    return first < 0 || last < 0 ? [] : this.moments.slice(first, last + 1);
  }
}
