import { type SpeedConfig, sensorLine } from '../../config/channels.js';
import type { TorqueDriveConfig } from '../../config/drives.js';
import { conversionOf } from '../../config/sent-unit.js';
import { measuredInputs } from '../../parts/part.js';
import { type MeasuredInput, splitChannel } from '../../settings/fields.js';
import { type DriveSamples, MAX_SPEED_RPM, type SampleBlock } from '../../signal/block.js';
import { chain } from '../../signal/calibration.js';
import type { Dimension } from '../../signal/units.js';
import type { Source } from '../../sources/source.js';
import { SideChannel, type SideChannelSettings } from './side-channel.js';
import { TorqueChannel } from './torque-channel.js';
import { UnitWatch } from './unit-watch.js';

const SHORTEST_HOLD_S = 2;
const HOLD_INTERVALS = 20;
const ANY: [number, number] = [-Number.MAX_VALUE, Number.MAX_VALUE];

type Sources = ReadonlyMap<string, Source>;

export function findChannel(from: string, sources: Sources): [Source, index: number] {
  const [name, channel] = splitChannel(from);
  const source = sources.get(name);
  if (!source?.channels.includes(channel))
    throw new Error(`loading a configuration leaves no unknown channel: ${from}`);
  return [source, source.channels.indexOf(channel)];
}

function sideChannel(
  config: MeasuredInput | SpeedConfig,
  dimension: Dimension,
  reading: Pick<SideChannelSettings, 'line' | 'range' | 'deadband'>,
  sources: Sources,
  torqueSource?: Source,
): SideChannel {
  const [source, index] = findChannel(config.from, sources);
  return new SideChannel({
    ...conversionOf(config, dimension),
    index,
    ...reading,
    besideTorque: source === torqueSource,
    staleAfterS: () =>
      config.staleAfter ?? Math.max(SHORTEST_HOLD_S, HOLD_INTERVALS * source.intervalS, source.silenceLimitS),
  });
}

export function speedChannel(speed: SpeedConfig, sources: Sources, torqueSource?: Source): SideChannel {
  const toShaft = (speed.invert ? -1 : 1) / speed.ratio;
  const ends = speed.range?.map((end) => end * toShaft) ?? [-MAX_SPEED_RPM, MAX_SPEED_RPM];
  const line = chain(sensorLine(speed), { gain: toShaft, offset: 0 });
  const range = [Math.min(...ends), Math.max(...ends)] as const;
  return sideChannel(speed, 'speed', { line, range, deadband: speed.standstill }, sources, torqueSource);
}

/** Gathers a drive's channels from the blocks of its sources. */
export class DriveFeed {
  readonly source: Source;
  readonly torqueIndex: number;
  readonly torque: TorqueChannel;
  readonly torqueUnit: UnitWatch;
  /** A constant is a number; NaN stands for a drive with no speed. */
  readonly speed: SideChannel | number;
  readonly inputs: SideChannel[];
  /** Every source that the drive reads, with the side channels that each brings. */
  readonly sides = new Map<Source, SideChannel[]>();
  private constantSpeed = new Float64Array(0);
  private readonly inputValues = new Map<string, Float64Array>();

  constructor(config: TorqueDriveConfig, sources: ReadonlyMap<string, Source>) {
    [this.source, this.torqueIndex] = findChannel(config.torque.from, sources);
    this.sides.set(this.source, []);
    this.torque = new TorqueChannel(config.torque);
    this.torqueUnit = new UnitWatch(conversionOf(config.torque, 'torque'), this.torqueIndex);
    const { speed = Number.NaN } = config;
    this.speed = typeof speed === 'number' ? speed : speedChannel(speed, sources, this.source);
    const measured = new Map(
      Object.values(config.parts)
        .flatMap(measuredInputs)
        .map((input) => [input.from, input]),
    );
    this.inputs = [...measured.values()].map((input) =>
      sideChannel(
        input,
        input.unit.dimension,
        { line: sensorLine(input), range: ANY, deadband: 0 },
        sources,
        this.source,
      ),
    );
    for (const side of typeof this.speed === 'number' ? this.inputs : [this.speed, ...this.inputs]) {
      const [source] = findChannel(side.settings.from, sources);
      this.sides.set(source, [...(this.sides.get(source) ?? []), side]);
    }
  }

  speedRpm(nowS: number): number | null {
    if (typeof this.speed !== 'number') return this.speed.now(nowS);
    return Number.isNaN(this.speed) ? null : this.speed;
  }

  /** A block of the torque's source, once its side channels have taken it. `quality` stands in for the torque's own. */
  samplesOf(block: SampleBlock, quality: Uint8Array, nowS: number): DriveSamples {
    const { count, intervalS, timeS, lostS, clockRestarted } = block;
    for (const input of this.inputs) this.inputValues.set(input.settings.from, input.beside(count, nowS));
    const torqueNm = this.torque.calibrate(block.values[this.torqueIndex], quality, count);
    const speedRpm = this.speedBeside(count, nowS);
    return { count, intervalS, timeS, lostS, clockRestarted, torqueNm, speedRpm, inputs: this.inputValues };
  }

  private speedBeside(count: number, nowS: number): Float64Array {
    if (typeof this.speed !== 'number') return this.speed.beside(count, nowS);
    if (this.constantSpeed.length < count) this.constantSpeed = new Float64Array(count).fill(this.speed);
    return this.constantSpeed;
  }
}
