/** A setting for an alarm that does not exist, or a threshold on a part that does not, would be ignored in silence. */
import type { z } from 'zod';
import { PartsMonitor } from '../parts/monitor/parts-monitor.js';
import type { PartConfig } from '../parts/part.js';
import { unknownName } from '../signal/nearest.js';
import { diagnosisAlarmsOf } from './accelerometers.js';
import type { ThresholdConfig } from './thresholds.js';

/** The alarms that any drive may have, by the word that begins their names. */
export const DRIVE_ALARMS = {
  signal: [
    ...['lost', 'saturated', 'out-of-range', 'error-code', 'shunt', 'test-value', 'bad-data', 'frozen'],
    ...['speed-lost', 'input-lost', 'rate', 'unit', 'supply', 'air-gap', 'threshold-stale'],
    ...['slow-sampling', 'aliasing', 'spike', 'clipping', 'load-at-standstill', 'zero-drift'],
    ...['implausible-level', 'uneven-time'],
  ],
  passes: ['taf', 'taf-drift', 'ringing-drift'],
};

interface Drive {
  parts: Record<string, PartConfig>;
  alarms: Record<string, unknown>;
  thresholds: Record<string, ThresholdConfig>;
  vibration?: { bands: Record<string, { limit?: number | undefined }> };
}

const SECTIONS = ['parts', 'alarms', 'thresholds', 'vibration'];

/** So that a wrong name is listed together with the mistakes in the drive's other sections. */
export const whenNamesAreKnown = {
  when: ({ issues }: z.core.ParsePayload): boolean =>
    issues.every(({ code, path = [] }) =>
      path.length === 0 ? code === 'unrecognized_keys' : !SECTIONS.includes(String(path[0])),
    ),
};

export function checkAlarmNames(drive: Drive, context: z.RefinementCtx): void {
  const refuse = (path: string[], message: string | undefined): void => {
    if (message) context.addIssue({ code: 'custom', path, message });
  };
  for (const name of Object.keys(drive.alarms)) refuse(['alarms', name], alarmProblem(name, drive));
  for (const [name, { channel, watched }] of Object.entries(drive.thresholds)) {
    if (!channel) refuse(['thresholds', name, 'figure'], figureProblem(watched, drive));
  }
}

export function checkPairAlarms(
  { drives, loadSharing }: { drives: Record<string, Drive>; loadSharing: Record<string, { drives: string[] }> },
  context: z.RefinementCtx,
): void {
  for (const [id, { alarms }] of Object.entries(drives)) {
    const pairs = Object.keys(loadSharing).filter((pair) => loadSharing[pair].drives[0] === id);
    for (const name of Object.keys(alarms)) {
      const [group, pair] = name.split('.');
      if (group !== 'load-sharing' || pairs.includes(pair)) continue;
      const message = `with ${id} as its first drive ${unknownName('pair', pair, pairs)}`;
      context.addIssue({ code: 'custom', path: ['drives', id, 'alarms', name], message });
    }
  }
}

function alarmProblem(name: string, { parts, vibration }: Drive): string | undefined {
  const [group, rule] = name.split('.');
  if (group === 'threshold') return `a threshold has its settings with its limit; move these to thresholds.${rule}`;
  // Pairs lie outside the drive: see checkPairAlarms.
  if (group === 'load-sharing') return undefined;
  const bands = Object.entries(vibration?.bands ?? {}).flatMap(([band, { limit }]) => (limit ? band : []));
  const groups = new Map(Object.entries({ ...DRIVE_ALARMS, vibration: bands }));
  if (Object.hasOwn(parts, group)) {
    const conditions = new PartsMonitor({ [group]: parts[group] }).conditions([]);
    groups.set(group, [...conditions.map(({ alarm }) => alarm.split('.')[1]), ...diagnosisAlarmsOf(parts[group])]);
  }
  const rules = groups.get(group);
  if (!rules) return unknownName('part', group, [...Object.keys(parts), ...Object.keys(DRIVE_ALARMS)]);
  return rules.includes(rule) ? undefined : `for ${group} ${unknownName('alarm', rule, rules)}`;
}

function figureProblem(figure: string, { parts }: Drive): string | undefined {
  const [root, id, section, rule] = figure.split('.');
  if (root !== 'parts') return undefined;
  if (!Object.hasOwn(parts, id)) return unknownName('part', id, Object.keys(parts));
  const [summary] = new PartsMonitor({ [id]: parts[id] }).summaries([], null);
  const rules = summary.checks.map((check): string => check.rule);
  if (section === 'checks' && !rules.includes(rule)) return `for ${id} ${unknownName('rule', rule, rules)}`;
  const lacking =
    (section === 'bearingLife' || section === 'fatigue' || section === 'gear') && summary[section] === null;
  return lacking ? `${id} (${summary.model}) has no ${section}, so this threshold would never be judged` : undefined;
}
