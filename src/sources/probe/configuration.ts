import { Document, isCollection, type Node } from 'yaml';
import { findUnit } from '../../signal/units.js';

export interface Proposal {
  source: Record<string, unknown>;
  /** With the unit that the instrument states or the user has given. */
  channels: { name: string; unit: string | null }[];
  /** What the user should check, by the key of the source that it concerns. */
  remarks: Record<string, string>;
}

/** A unit is never guessed: where it is not known, its line is left for the user to finish. */
function driveChannel({ name, unit }: Proposal['channels'][number]): string[] {
  const dimension = name === 'speed' ? 'speed' : 'torque';
  const head = [`    ${name}:`, `      from: sensor.${name}`];
  if (unit && findUnit(unit, dimension)) return [...head, `      unit: ${unit}`];
  if (unit === 'mV/V') {
    const points = 'points: [{ raw: 0, torque: 0 Nm }, { raw: 1.756, torque: 250 Nm }]';
    return [
      ...head,
      '      # TO DO: the value is mV/V. Give two points of the certificate, or bridge',
      `      # ${points}`,
    ];
  }
  return [
    ...head,
    '      # TO DO: the instrument does not state its unit. Give it, and the scale if the value is in counts',
    `      # unit: ${name === 'speed' ? 'rpm' : 'Nm'}`,
    '      # scale: 1',
  ];
}

export function configurationText({ source, channels, remarks }: Proposal): string {
  const document = new Document({ gateway: 'plant', sources: { sensor: source } });
  for (const key of Object.keys(source)) {
    const node = document.getIn(['sources', 'sensor', key], true) as Node | undefined;
    if (isCollection(node)) node.flow = true;
    if (node && remarks[key]) node.comment = ` ${remarks[key]}`;
  }
  const driven = channels.filter(({ name }) => name === 'torque' || name === 'speed').flatMap(driveChannel);
  return `${document.toString({ lineWidth: 0 })}${['drives:', '  shaft:', ...driven].join('\n')}\n`;
}
