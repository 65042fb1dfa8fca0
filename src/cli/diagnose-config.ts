/** `diagnose --config`. The schemas take long to load, so only that flag loads this. */
import type { Listened } from '../analysis/diagnosis/examine.js';
import { columnFlagsOf, listenedBy } from '../config/accelerometers.js';
import { loadConfig } from '../config/load.js';
import type { RecordingOptions } from '../recordings/options.js';
import { unknownName } from '../signal/nearest.js';
import { alternatives } from '../signal/units.js';
import { UserError } from '../signal/user-error.js';
import { speedChannelsOf } from './drive-channels.js';

function chosen(owner: string, flag: 'drive' | 'sensor', wanted: string | undefined, ids: string[]): string {
  const id = wanted ?? (ids.length === 1 ? ids[0] : undefined);
  if (id === undefined)
    throw new UserError(`${owner} has several accelerometers. Add --${flag} with ${alternatives(ids)}`);
  if (!ids.includes(id)) throw new UserError(`${owner}: ${unknownName(`${flag} to diagnose by`, id, ids)}`);
  return id;
}

/** The parts that one accelerometer listens to, and what the configuration says of reading it. */
export function configuredSensor(
  file: string,
  flags: { drive?: string; sensor?: string; channel?: string },
): { listened: Listened[]; options: RecordingOptions } {
  const { drives } = loadConfig(file);
  const ids = Object.keys(drives).filter((id) => Object.keys(drives[id].accelerometers ?? {}).length > 0);
  if (ids.length === 0) throw new UserError(`${file}: no drive has accelerometers, so there is nothing to diagnose`);
  const driveId = chosen(file, 'drive', flags.drive, ids);
  const { accelerometers = {}, speed, parts } = drives[driveId];
  const names = Object.keys(accelerometers);
  const id = chosen(
    `The drive ${driveId}`,
    'sensor',
    flags.sensor ?? names.find((name) => name === flags.channel),
    names,
  );
  const { from = id, unit, scale } = accelerometers[id];
  const options = {
    ...speedChannelsOf(speed),
    accelerometer: { channel: { from, unit: { ...unit, factor: unit.factor * scale } } },
    ...columnFlagsOf(accelerometers[id]),
  };
  return { listened: listenedBy(id, { parts }), options };
}
