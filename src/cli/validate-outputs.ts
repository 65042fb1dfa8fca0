/** What `validate` says of notifications and the Modbus server. */
import type { TargetConfig } from '../config/notify.js';
import type { Config } from '../config/schema.js';
import { type MapEntry, mappedDrives, modbusMap } from '../outputs/modbus/map.js';

export const modbusMapOf = (config: Config): MapEntry[] | undefined =>
  config.modbusServer && modbusMap(mappedDrives(config));

function describeTarget(target: TargetConfig): string {
  const alarms = `alarms of ${target.drives?.join(', ') ?? 'every drive'} from the priority ${target.priority} up`;
  if (target.type === 'webhook') return `${alarms}, as ${target.format} to ${target.url}`;
  const what = target.reports === 'only' ? 'reports' : target.reports ? `reports, and ${alarms}` : alarms;
  return `${what}, to ${target.to.map(({ address }) => address).join(', ')} through ${target.url}`;
}

function modbusLines(config: Config): string[] {
  if (!config.modbusServer) return [];
  const { host, port } = config.modbusServer;
  const mapped = mappedDrives(config);
  const others = Object.keys(config.drives).filter((id) => !mapped.includes(id));
  return [
    `\nModbus server at ${host}:${port}. Addresses count from 0; floats are ABCD, and NaN when unknown`,
    ...modbusMap(mapped).map(
      ({ address, type, drive, name }) =>
        `  ${String(address).padStart(5)}  ${type.padEnd(8)} ${drive === null ? '' : `${drive}.`}${name}`,
    ),
    ...(others.length > 0 ? [`\n  Warning: modbusServer.drives leaves out ${others.join(', ')}.`] : []),
  ];
}

export function outputLines(config: Config): string[] {
  const targets = Object.entries(config.notify ?? {}).map(([name, each]) => `Notify ${name}: ${describeTarget(each)}`);
  return [...(targets.length > 0 ? ['', ...targets] : []), ...modbusLines(config)];
}
