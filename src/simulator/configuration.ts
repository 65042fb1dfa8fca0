import { stringify } from 'yaml';
import { HOUSING_CHANNEL } from './housing.js';
import type { Sensor } from './instruments/instrument.js';
import type { Plant } from './plant.js';

/** A plant, and what a gateway should know about it. */
export interface Subject {
  name: string;
  plant: Plant;
  hasSpeed: boolean;
  /** The name of the drive that each torque channel measures. */
  drives: Record<string, string>;
  /** The parts that each of those drives is sized for, as they are configured. */
  parts?: Record<string, object>;
}

const SOURCE = 'simulator';

/** A line for each key, with the value in YAML's flow style. */
function keyLines(keys: object, indent: string): string[] {
  return Object.entries(keys)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => {
      const remark = key === 'path' ? " # the gateway's end of the cable" : '';
      return `${indent}${key}: ${stringify(value, { collectionStyle: 'flow', lineWidth: 0 }).trimEnd()}${remark}`;
    });
}

/** The YAML with which a gateway reads the simulated instrument in the plant's own units. */
export function configurationFor(link: object, sensor: Sensor, { plant, drives, parts, hasSpeed }: Subject): string {
  const names = plant.channels.map(({ name }) => name);
  const sent = new Map(sensor.channels.map((keys, i) => [names[i], { from: `${SOURCE}.${names[i]}`, ...keys }]));
  const speed = hasSpeed ? sent.get('speed') : undefined;
  const housing = sent.get(HOUSING_CHANNEL.name);
  const accelerometers = housing && { [HOUSING_CHANNEL.name]: { ...housing, every: '6 s' } };
  return [
    'gateway: simulated',
    'dataDir: ./simulated-data',
    'sources:',
    `  ${SOURCE}:`,
    ...keyLines({ ...link, ...sensor.source }, '    '),
    'drives:',
    ...Object.entries(drives)
      .filter(([channel]) => sent.has(channel))
      .flatMap(([channel, drive]) => [
        `  ${drive}:`,
        ...keyLines({ torque: sent.get(channel), speed, accelerometers, parts }, '    '),
      ]),
  ].join('\n');
}
