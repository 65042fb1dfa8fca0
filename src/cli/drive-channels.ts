import { type SpeedConfig, sensorLine, type TorqueConfig } from '../config/channels.js';
import type { TorqueDriveConfig } from '../config/drives.js';
import { measuredInputs } from '../parts/part.js';
import type { ConfiguredChannel, DriveChannels } from '../recordings/options.js';
import type { Dimension } from '../signal/units.js';

type Calibration = Parameters<typeof sensorLine>[0] & { from: string };

function channelOf(config: Calibration, dimension: Dimension, toShaft = 1): ConfiguredChannel {
  const { gain, offset } = sensorLine(config);
  const isPlain = config.unit && config.scale === 1 && config.offset === 0 && toShaft === 1;
  const name = isPlain && config.unit ? config.unit.name : `raw values of ${config.from}`;
  const unit = { name, dimension, factor: gain * toShaft, offset: offset * toShaft };
  return { from: config.from, unit, geared: Math.abs(toShaft) !== 1 };
}

const signOf = ({ invert }: TorqueConfig | SpeedConfig): number => (invert ? -1 : 1);

export function speedChannelsOf(speed: TorqueDriveConfig['speed']): DriveChannels {
  return {
    speedChannel: typeof speed === 'object' ? channelOf(speed, 'speed', signOf(speed) / speed.ratio) : undefined,
    fallbackSpeedRpm: typeof speed === 'number' ? speed : undefined,
  };
}

/** The signals of a configured drive, as columns of a recording. */
export function channelsOf({ torque, speed, parts }: TorqueDriveConfig): DriveChannels {
  const inputs = new Map(
    Object.values(parts)
      .flatMap(measuredInputs)
      .map((input) => [input.from, channelOf(input, input.unit.dimension)]),
  );
  return {
    torqueChannel: channelOf(torque, 'torque', signOf(torque) * torque.ratio),
    ...speedChannelsOf(speed),
    inputs: [...inputs.values()],
  };
}
