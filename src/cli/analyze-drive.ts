/** The drive that `analyze` judges. The schemas take long to load, so only a flag that needs them loads them. */
import type { MonitorSettings } from '../drive/analysis/drive-monitor.js';
import { SettingError } from '../parts/settings.js';
import { type DriveChannels, positiveFlag, quantityFlag } from '../recordings/options.js';
import { unknownName } from '../signal/nearest.js';
import { alternatives } from '../signal/units.js';
import { UserError } from '../signal/user-error.js';

export interface DriveFlags {
  maxGap?: string;
  gate?: string;
  delSlope?: string;
  delCycles?: string;
  accuracy?: string;
  part?: string;
  angle?: string;
  temperature?: string;
  orders?: string;
  dynamics?: string;
  passes?: boolean;
  config?: string;
  drive?: string;
}

export interface Drive {
  settings: MonitorSettings;
  reading: DriveChannels;
}

async function driveWithPart(model: string, { angle, temperature, orders }: DriveFlags): Promise<Drive> {
  const { readPart } = await import('../config/duty.js');
  const written = {
    model,
    ...(orders !== undefined && {
      orders: orders.split(/[,\s]+/).map((order) => (Number.isNaN(Number(order)) ? order : Number(order))),
    }),
    ...(angle !== undefined && { angle: `${quantityFlag('--angle', angle, 'angle', 'deg')} deg` }),
    ...(temperature !== undefined && {
      temperature: `${quantityFlag('--temperature', temperature, 'temperature', '°C')} °C`,
    }),
  };
  try {
    return { settings: { parts: { part: readPart(written) } }, reading: {} };
  } catch (error) {
    if (!(error instanceof SettingError)) throw error;
    const [key = 'model'] = error.path;
    if (key === 'angle' || key === 'temperature' || key === 'orders' || key === 'model') {
      throw new UserError(`--${key === 'model' ? 'part' : key}: ${error.message}`);
    }
    throw new UserError(`--part: ${error.located}. Describe this part in a configuration, and give --config`);
  }
}

async function configuredDrive(file: string, wanted: string | undefined): Promise<Drive> {
  const [{ loadConfig }, { monitorSettings }, { channelsOf }] = await Promise.all([
    import('../config/load.js'),
    import('../drive/analysis/settings.js'),
    import('./drive-channels.js'),
  ]);
  const { drives } = loadConfig(file);
  const ids = Object.keys(drives);
  const id = wanted ?? (ids.length === 1 ? ids[0] : undefined);
  if (id === undefined) throw new UserError(`${file} has ${ids.length} drives. Add --drive with ${alternatives(ids)}`);
  if (!ids.includes(id)) throw new UserError(`${file}: ${unknownName('drive', id, ids)}`);
  const { torque } = drives[id];
  if (!torque) throw new UserError(`${file}: the drive ${id} has no torque channel, so there is no load to analyse`);
  return { settings: monitorSettings(drives[id]), reading: channelsOf({ ...drives[id], torque }) };
}

function namedDrive(flags: DriveFlags): Promise<Drive> | Drive {
  const { part, config, drive } = flags;
  if (part !== undefined && config !== undefined) throw new UserError('Give --part or --config, not both');
  if (drive !== undefined && config === undefined) throw new UserError('--drive needs --config');
  if (part !== undefined) return driveWithPart(part, flags);
  const stray = (['angle', 'temperature', 'orders'] as const).find((key) => flags[key] !== undefined);
  if (stray) throw new UserError(`--${stray} describes the part of --part; give that too, or leave it out`);
  return config === undefined ? { settings: { parts: {} }, reading: {} } : configuredDrive(config, drive);
}

function numberFlag(flag: string, text: string, least: number, most: number): number {
  const value = text.trim() === '' ? Number.NaN : Number(text);
  if (value >= least && value <= most) return value;
  throw new UserError(`${flag}: found "${text}"; give a number from ${least} to ${most}`);
}

/** The settings of the figures on life and damage, as far as flags give them. */
function lifeSettings({ delSlope, delCycles, accuracy }: DriveFlags): Partial<MonitorSettings> {
  if (delCycles !== undefined && delSlope === undefined) throw new UserError('--del-cycles needs --del-slope');
  const cycles = delCycles === undefined ? undefined : numberFlag('--del-cycles', delCycles, 0.001, 1e15);
  return {
    ...(delSlope !== undefined && { damageEquivalent: { slope: numberFlag('--del-slope', delSlope, 1, 100), cycles } }),
    ...(accuracy !== undefined && {
      torqueAccuracy: numberFlag('--accuracy', accuracy.replace(/%$/, ''), 0, 50) / 100,
    }),
  };
}

export async function driveFromFlags(flags: DriveFlags): Promise<Drive> {
  const { settings, reading } = await namedDrive(flags);
  const gateNm = flags.gate === undefined ? settings.gateNm : quantityFlag('--gate', flags.gate, 'torque', 'Nm');
  if (gateNm !== undefined && gateNm < 0) throw new UserError(`--gate: "${flags.gate}" must be 0 or more`);
  const maxGapS = flags.maxGap === undefined ? settings.maxGapS : positiveFlag('--max-gap', flags.maxGap, 'time', 's');
  if (flags.dynamics !== undefined && flags.dynamics !== 'steady')
    throw new UserError(`--dynamics: "${flags.dynamics}" is not known; write steady, or leave it out`);
  const transients = flags.passes === false ? { ...settings.transients, passes: false as const } : settings.transients;
  const signal = { ...settings.signal, dynamics: flags.dynamics ?? settings.signal?.dynamics } as const;
  return { settings: { ...settings, ...lifeSettings(flags), gateNm, maxGapS, signal, transients }, reading };
}
