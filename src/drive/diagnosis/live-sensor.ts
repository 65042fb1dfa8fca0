/** Takes snapshots from a channel, while the shaft turns and the load is steady. Between them it only looks for life. */
import { FEWEST_TURNS, type Snapshot } from '../../analysis/diagnosis/snapshot.js';
import { SnapshotCutter, turnsFor } from '../../analysis/diagnosis/snapshot-cutter.js';
import type { LoadMark } from '../../analysis/diagnosis/steady-load.js';
import type { AccelerometerConfig } from '../../config/accelerometers.js';
import type { DriveConfig } from '../../config/drives.js';
import { conversionOf } from '../../config/sent-unit.js';
import { Quality, type SampleBlock } from '../../signal/block.js';
import { formatDuration } from '../../signal/format.js';
import type { Source } from '../../sources/source.js';
import { findChannel, speedChannel } from '../live/drive-feed.js';
import type { SideChannel } from '../live/side-channel.js';
import { UnitWatch } from '../live/unit-watch.js';
import { examiner } from './examiner.js';
import type { Listener, Sensor, SensorSurroundings } from './sensor.js';

const EVERY_S = 30;
const IN_DOUBT_EVERY_S = 10;
const STALE = { snapshots: 5, leastS: 600 };
/** For the ringing of a bite to die away. */
const SETTLE_S = 1;
/** A snapshot of a very fast shaft still needs samples enough for its statistics. */
const SHORTEST_S = 0.5;
/** After a try that was cut short, as a noisy speed at standstill cuts every one. */
const RETRY_S = 0.2;
/** No sensor measures more. A value beyond it is corrupt, and would swamp a baseline. */
const LARGEST_G = 1e6;
const NO_INPUTS = new Map<string, Float64Array>();
const UNSTEADY = `The load and the signal have not stayed steady for ${FEWEST_TURNS} turns. If this load always swings, give the drive "passes: false"`;

interface Capture {
  start: LoadMark;
  /** The load as it stood before its last step. */
  end: LoadMark;
  isSaturated: boolean;
}

export class LiveSensor implements Sensor {
  readonly staleAfterS: number;
  private readonly everyS: number;
  private readonly source: Source;
  private readonly index: number;
  private readonly unit: UnitWatch;
  private readonly speed: { source: Source; channel: SideChannel } | number;
  private readonly cutter = new SnapshotCutter(Number.POSITIVE_INFINITY, (snapshot) => {
    this.take(snapshot);
    return true;
  });
  private readonly turns: number;
  private values = new Float64Array(0);
  private constantSpeed = new Float64Array(0);
  private capture: Capture | undefined;
  /** While the thread reads the cutter's memory. */
  private isExamining = false;
  private hasStopped = false;
  private lastTakenS = Number.NEGATIVE_INFINITY;
  private retryAtS = 0;
  private goodAtS: number | undefined;
  private watchedFromS: number | undefined;

  constructor(
    private readonly config: AccelerometerConfig & { from: string },
    { speed = Number.NaN }: DriveConfig,
    private readonly listener: Listener,
    private readonly uses: SensorSurroundings,
  ) {
    this.everyS = config.every ?? EVERY_S;
    this.staleAfterS = Math.max(STALE.leastS, STALE.snapshots * this.everyS);
    [this.source, this.index] = findChannel(config.from, uses.sources);
    this.unit = new UnitWatch(conversionOf(config, 'acceleration'), this.index);
    this.speed =
      typeof speed === 'number'
        ? speed
        : { source: findChannel(speed.from, uses.sources)[0], channel: speedChannel(speed, uses.sources, this.source) };
    this.turns = turnsFor(listener.parts);
  }

  receive(source: Source, block: SampleBlock): void {
    const { speed, cutter } = this;
    const { clock, load } = this.uses;
    const nowS = clock.monotonicS();
    const isOwn = source === this.source;
    const quality = isOwn ? this.unit.qualityIn(block).subarray(0, block.count) : undefined;
    if (quality?.some((each) => each <= Quality.saturated)) this.goodAtS = nowS;
    if (isOwn && !this.capture && this.isDue(nowS))
      this.capture = { start: load.mark(), end: load.mark(), isSaturated: false };
    const { capture } = this;
    if (typeof speed === 'object' && speed.source === source && (capture || !isOwn)) speed.channel.take(block, nowS);
    if (!capture || !quality) return;

    if (load.stretch === capture.start.stretch) {
      capture.end = load.mark();
      capture.isSaturated ||= quality.includes(Quality.saturated);
      const speedRpm = this.speedBeside(block.count, nowS);
      cutter.add({ ...block, torqueNm: this.inG(block, quality), speedRpm, inputs: NO_INPUTS });
      const spare = 1 - load.lagS / cutter.seconds;
      if (cutter.turns * spare >= this.turns && cutter.seconds * spare >= SHORTEST_S) cutter.finish();
    } else {
      cutter.finish();
      this.capture = undefined;
    }
    if (cutter.seconds === 0) this.capture = undefined;
  }

  tick(): void {
    this.watchedFromS ??= this.uses.clock.monotonicS();
  }

  outage(): string | undefined | null {
    const nowS = this.uses.clock.monotonicS();
    const silentS = nowS - (this.goodAtS ?? this.watchedFromS ?? nowS);
    if (silentS <= this.source.silenceLimitS) return this.goodAtS === undefined ? null : undefined;
    return (
      this.unit.conflict ??
      `No good sample has come from ${this.config.from} for ${formatDuration(silentS)} (${this.source.status().line})`
    );
  }

  stop(): void {
    this.hasStopped = true;
    this.capture = undefined;
  }

  private isDue(nowS: number): boolean {
    const { load } = this.uses;
    const everyS = this.listener.isInDoubt() ? Math.min(this.everyS, IN_DOUBT_EVERY_S) : this.everyS;
    if (this.hasStopped || this.isExamining || nowS < this.retryAtS || nowS - this.lastTakenS < everyS) return false;
    if (load.stretch === 0 || load.steadyS >= SETTLE_S || !this.uses.hasLoad()) return true;
    this.listener.skip(UNSTEADY);
    return false;
  }

  private inG(block: SampleBlock, quality: Uint8Array): Float64Array {
    if (this.values.length < block.count) this.values = new Float64Array(block.count);
    const { values } = this;
    const raw = block.values[this.index];
    const gain = this.config.scale * this.config.unit.factor;
    for (let i = 0; i < block.count; i++) {
      const value = raw[i] * gain;
      values[i] = quality[i] <= Quality.saturated && Math.abs(value) <= LARGEST_G ? value : Number.NaN;
    }
    return values;
  }

  private speedBeside(count: number, nowS: number): Float64Array {
    if (typeof this.speed === 'object') return this.speed.channel.beside(count, nowS);
    if (this.constantSpeed.length < count) this.constantSpeed = new Float64Array(count).fill(this.speed);
    return this.constantSpeed;
  }

  /** Its end is left out, since a bite there may not have shown in the torque yet. */
  private take(whole: Snapshot): void {
    const { capture, listener } = this;
    const { clock, load } = this.uses;
    const count = Math.max(1, whole.accelerationG.length - Math.round(load.lagS * whole.rateHz));
    const [accelerationG, speedRpm] = [whole.accelerationG, whole.speedRpm].map((values) => values.subarray(0, count));
    const turns = (this.cutter.turns * count) / whole.accelerationG.length;
    const isLongEnough = this.cutter.isFull || listener.parts.some(({ ratio }) => turns / ratio >= FEWEST_TURNS);
    if (!capture || !isLongEnough) {
      listener.skip(UNSTEADY);
      this.retryAtS = clock.monotonicS() + RETRY_S;
      return;
    }
    const snapshot = { accelerationG, speedRpm, rateHz: whole.rateHz, isSaturated: capture.isSaturated };
    const taken = { timeMs: Math.round(clock.wallMs()), loadNm: load.between(capture.start, capture.end), snapshot };
    this.lastTakenS = clock.monotonicS() - this.cutter.seconds;
    this.isExamining = true;
    examiner().ask('examine', [snapshot, listener.parts], (outcome) => {
      this.isExamining = false;
      if (this.hasStopped) return;
      if (outcome.error) listener.fail(`A snapshot could not be examined: ${outcome.error.message}`);
      else listener.take({ ...taken, examination: outcome.result });
    });
  }
}
