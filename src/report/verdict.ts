/** What a reader has to know first. Nothing that was not measured or not rated reads as in order. */

import { alarmTitle, inWords } from '../alarms/titles.js';
import type { Check } from '../messages/part.js';
import { describeDue, leadDaysOf } from '../parts/wear/due.js';
import { formatDuration } from '../signal/format.js';
import type { PeriodPart } from '../store/history/load-sums.js';
import { type AlarmTally, type DriveReport, livesOf, type Report } from './report.js';

/** The worst first. */
const LEVELS = ['act', 'no-data', 'watch', 'not-rated', 'ok'] as const;
export type Level = (typeof LEVELS)[number];

export const HEADLINES: Record<Level, string> = {
  act: 'Action needed',
  'no-data': 'Not measured',
  watch: 'To be watched',
  'not-rated': 'Within the limits that are rated',
  ok: 'Within all limits',
};

/** With more of the time unmeasured, an overload may well have gone unseen. */
const ENOUGH_COVERAGE = 0.95;

export interface Finding {
  level: Level;
  text: string;
  /** The rules or alarms that it is about, by the names that the journal has for them. */
  names?: string[];
}

export interface Verdict {
  level: Level;
  /** The worst first. */
  findings: Finding[];
}

export const worstFirst = (a: { level: Level }, b: { level: Level }): number =>
  LEVELS.indexOf(a.level) - LEVELS.indexOf(b.level);

function verdictOf(findings: Finding[]): Verdict {
  const sorted = findings.toSorted(worstFirst);
  return { level: sorted[0]?.level ?? 'ok', findings: sorted };
}

export function coverageOf({ figures, durationS }: DriveReport): number {
  return figures ? Math.min(1, figures.coveredS / durationS) : 0;
}

/** Rounded down, so that a gap never shows as 100 %. */
export function formatCoverage(share: number): string {
  return share > 0 && share < 0.001 ? 'under 0.1 %' : `${Math.floor(share * 1000 + 1e-6) / 10} %`;
}

function checkFindings({ id, checks }: PeriodPart): Finding[] {
  const having = (status: Check['status']): Check[] => checks.filter((check) => check.status === status);
  const unrated = having('not-rated').map(({ rule }) => rule);
  return [
    ...having('failed').map(
      ({ rule, arithmetic }): Finding => ({
        level: 'act',
        text: `${id} fails on ${inWords(rule)}: ${arithmetic}.`,
        names: [`${id}.${rule}`],
      }),
    ),
    ...having('warning').map(
      ({ rule, arithmetic }): Finding => ({
        level: 'watch',
        text: `${id} is near its limit on ${inWords(rule)}: ${arithmetic}.`,
        names: [`${id}.${rule}`],
      }),
    ),
    ...(unrated.length > 0
      ? [
          {
            level: 'not-rated',
            text: `${id} is not rated for ${unrated.map(inWords).join(', ')}.`,
            names: unrated.map((rule) => `${id}.${rule}`),
          } satisfies Finding,
        ]
      : []),
  ];
}

function dueFindings(part: PeriodPart, { configs }: DriveReport): Finding[] {
  return livesOf(part).flatMap(({ title, life: { due } }) => {
    if (!due || due.days > leadDaysOf(configs[part.id]) || due.days === 0) return [];
    return { level: 'act', text: `${part.id}: order the spare. Its ${title} ${describeDue(due)}.` };
  });
}

/** An alarm is left out when its rule already has a finding of its own. */
function alarmFindings(alarms: AlarmTally[], parts: PeriodPart[] = []): Finding[] {
  const told = parts.flatMap(({ id, checks }) =>
    checks.flatMap(({ rule, status }) => [
      ...(status === 'failed' ? [`${id}.${rule}`] : []),
      ...(status === 'failed' || status === 'warning' ? [`${id}.${rule}-warning`] : []),
    ]),
  );
  const others = alarms.filter(({ alarm }) => !told.includes(alarm));
  const isUrgent = ({ priority, alarm, raised, stateAtEnd }: AlarmTally): boolean => {
    const setAside = raised === 0 && (stateAtEnd === 'shelved' || stateAtEnd === 'out-of-service');
    return !setAside && (priority === 'critical' || (priority === 'high' && alarm !== 'signal.lost'));
  };
  const named = ({ alarm, raised }: AlarmTally): string =>
    alarmTitle(alarm) + (raised === 1 ? '' : raised === 0 ? ' (from before)' : ` (${raised} times)`);
  return (['act', 'watch'] as const).flatMap((level) => {
    const own = others.filter((alarm) => isUrgent(alarm) === (level === 'act'));
    return own.length > 0
      ? { level, text: `Alarms: ${own.map(named).join(', ')}.`, names: own.map(({ alarm }) => alarm) }
      : [];
  });
}

function coverageFindings(drive: DriveReport): Finding[] {
  const { figures, durationS } = drive;
  if (!figures && drive.withoutTorque)
    return [{ level: 'not-rated', text: 'It has no torque channel, so only its alarms are known.' }];
  if (!figures) return [{ level: 'no-data', text: 'There is no sample, so nothing can be said of its parts.' }];
  const findings: Finding[] = [];
  if (figures.parts.length === 0) findings.push({ level: 'not-rated', text: 'No part is named, so no limit applies.' });
  if (coverageOf(drive) < ENOUGH_COVERAGE) {
    const gap = `Load in the other ${formatDuration(durationS - figures.coveredS)} is in no figure`;
    findings.push({ level: 'watch', text: `Measured for ${formatCoverage(coverageOf(drive))} of the time. ${gap}.` });
  }
  const { noSpeedS } = figures.load;
  if (figures.parts.some(({ bearingLife }) => bearingLife) && noSpeedS > (1 - ENOUGH_COVERAGE) * figures.coveredS) {
    const text = `The speed was unknown for ${formatDuration(noSpeedS)}, in which no bearing life was counted.`;
    findings.push({ level: 'watch', text });
  }
  return findings;
}

function signalFindings({ validity }: DriveReport): Finding[] {
  return (validity?.findings ?? []).map(({ code, message }) => ({
    level: 'watch',
    text: `Signal, ${inWords(code)}: ${message}`,
    names: [`signal.${code}`],
  }));
}

export function driveVerdict(drive: DriveReport): Verdict {
  const parts = drive.figures?.parts ?? [];
  return verdictOf([
    ...parts.flatMap(checkFindings),
    // A recording has no calendar.
    ...(drive.span ? parts.flatMap((part) => dueFindings(part, drive)) : []),
    ...alarmFindings(drive.journal?.alarms ?? [], parts),
    ...coverageFindings(drive),
    ...signalFindings(drive),
  ]);
}

/** The findings are the gateway's own; the level is the worst of all. */
export function reportVerdict({ drives, alarms }: Report): Verdict {
  const own = verdictOf(alarmFindings(alarms));
  return { ...own, level: [own, ...drives.map(driveVerdict)].sort(worstFirst)[0].level };
}
