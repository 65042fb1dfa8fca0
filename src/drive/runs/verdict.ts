import type { RunResult } from '../../messages/run.js';
import type { DriveSummary } from '../../messages/summary.js';
import { livesIn } from '../../parts/wear/lives.js';
import { formatDuration } from '../../signal/format.js';

/** With more of its time unmeasured, a run cannot pass. */
const MOST_GAP_SHARE = 0.01;
/** Nor with a longer silence at either end, which leaves a script the time to start and stop a bench. */
export const LONGEST_SILENCE_S = 5;

const WORST_FIRST = ['fail', 'inconclusive', 'pass'] as const;

export function worstVerdict(verdicts: RunResult['verdict'][]): RunResult['verdict'] {
  return WORST_FIRST.find((verdict) => verdicts.includes(verdict)) ?? 'inconclusive';
}

/** `broken` and `unwatched` are what the thresholds say. `silences` are those that were too long, in seconds. */
export function judgeRun(
  { samples, coveredS, gapS, validity, parts }: DriveSummary,
  {
    broken,
    unwatched,
    silences,
  }: { broken: string[]; unwatched: string[]; silences: [when: string, seconds: number][] },
): Omit<RunResult, 'csv'> {
  const checks = parts.flatMap(({ id, checks }) => checks.map((check) => ({ ...check, name: `${id}.${check.rule}` })));
  const failures = [
    ...checks.flatMap(({ name, ok, arithmetic }) => (ok === false ? `${name}: ${arithmetic}` : [])),
    ...broken,
  ];
  const doubts = [
    ...(samples.used === 0
      ? ['It had no sample.']
      : silences.map(([when, seconds]) => `No sample came for ${formatDuration(seconds)} at its ${when}.`)),
    ...(gapS > MOST_GAP_SHARE * (coveredS + gapS) ? [`${formatDuration(gapS)} of it were not measured.`] : []),
    ...validity.findings.flatMap(({ code, message, rules }) => (rules.length > 0 ? `${code}: ${message}` : [])),
    ...unwatched,
  ];
  return {
    verdict: failures.length > 0 ? 'fail' : doubts.length > 0 ? 'inconclusive' : 'pass',
    reasons: [...failures, ...doubts],
    notJudged: checks.flatMap(({ name, ok }) => (ok === null ? name : [])),
    cost: parts.flatMap((part) =>
      livesIn(part).map(({ rule, title, life }) => ({
        ...{ part: part.id, rule, title },
        used: life.consumed === null ? null : life.consumed - life.consumedAtStart,
      })),
    ),
  };
}
