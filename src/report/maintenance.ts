/** Every part of every drive, ranked by when it is due. What is not known is never listed as in order. */
import { capitalised, inWords } from '../alarms/titles.js';
import type { LiveDiagnosis } from '../messages/diagnosis.js';
import { FAULT_NAMES } from '../messages/fault-names.js';
import { type MaintenanceEntry, maintenanceEntrySchema } from '../messages/maintenance.js';
import type { Check, Life, PartSummary } from '../messages/part.js';
import type { PartConfig } from '../parts/part.js';
import { leadDaysOf } from '../parts/wear/due.js';
import { livesIn, type NamedLife } from '../parts/wear/lives.js';
import { formatNumber } from '../signal/format.js';
import { DAY_S } from '../signal/time-span.js';

export interface MaintainedDrive {
  id: string;
  label: string | undefined;
  parts: PartSummary[];
  configs: Record<string, PartConfig>;
  /** Of the parts that an accelerometer listens to. */
  diagnoses?: Diagnosed[];
}

type Diagnosed = Pick<LiveDiagnosis, 'part' | 'verdict' | 'reason' | 'findings'>;

type Outlook = Pick<
  MaintenanceEntry,
  `${'remaining' | 'least' | 'most'}H` | `${'due' | 'earliest' | 'latest' | 'order'}Date` | 'duty'
>;

const NEVER = Number.MAX_VALUE;
/** A part that has no life to rate comes after one whose life is not known. */
const LAST = Number.POSITIVE_INFINITY;
const MOST_DAYS = 365_000;
/** With more of the time unmeasured, the life that is counted as used may be noticeably too low. */
const NOTABLE_GAPS = 0.05;

/** A provisional life has no date, but still takes its place by its estimate: it may be the shortest of all. */
function daysLeft({ due, remainingDays, recent }: Life): number {
  return due?.days ?? Math.min(remainingDays ?? NEVER, recent.remainingDays ?? NEVER);
}

/** Why this life cannot be relied on, if it cannot. */
function doubtOf({ checks }: PartSummary, { rule, title, life }: NamedLife): string | undefined {
  const check = checks.find((each) => each.rule === rule);
  if (life.spoiledBy) return `The signal cannot support its ${title}: ${life.spoiledBy.map(inWords).join(', ')}.`;
  if (life.consumed !== null && check?.status !== 'not-rated') return undefined;
  return `Its ${title} is not known${check?.missing ? `: supply ${check.missing}` : ''}.`;
}

const withShare = ({ rule, utilisation }: Check): string =>
  utilisation === null ? inWords(rule) : `${inWords(rule)} at ${formatNumber(100 * utilisation, 3)} %`;

function notesOf(part: PartSummary, lives: NamedLife[], first: Life | undefined): string[] {
  const rules = (heading: string, status: PartSummary['status']): string[] => {
    const found = part.checks.filter(
      (check) => check.status === status && !lives.some(({ rule }) => rule === check.rule),
    );
    return found.length > 0 ? [`${heading}: ${found.map(withShare).join(', ')}.`] : [];
  };
  const unmeasured = first?.consumed === null ? 0 : (first?.unmeasuredShare ?? 0);
  return [
    ...rules('Limit exceeded', 'failed'),
    ...rules('Near its limit', 'warning'),
    ...(lives.length === 0 ? ['No life is rated for it.'] : []),
    ...lives.flatMap((life) => doubtOf(part, life) ?? []),
    ...rules('Not rated', 'not-rated'),
    ...(unmeasured > NOTABLE_GAPS ? [`${formatNumber(100 * unmeasured, 2)} % of the time was not measured.`] : []),
  ];
}

function vibrationNotes({ verdict, reason, findings }: Diagnosed): string[] {
  const faults = findings.map(({ fault }) => FAULT_NAMES[fault].toLowerCase());
  if (verdict === 'fault') return [`Found in its vibration: ${faults.join(', ')}.`];
  return verdict === 'not-rated' ? [`Its vibration is not rated. ${reason}.`] : [];
}

function stateOf(
  part: PartSummary,
  lives: NamedLife[],
  first: Life | undefined,
  leadDays: number,
  diagnosis: Diagnosed | undefined,
): MaintenanceEntry['state'] {
  if (lives.some(({ life }) => Number(life.consumed) >= 1)) return 'used-up';
  if (part.status === 'failed' || diagnosis?.verdict === 'fault') return 'inspect';
  if (lives.some(({ life }) => life.due && life.due.days <= leadDays)) return 'order';
  if (!first || lives.some((life) => doubtOf(part, life))) return 'not-rated';
  if (first.provisional) return 'provisional';
  return first.due ? 'planned' : 'no-wear';
}

/** The range is known at the lifetime duty. At the recent duty it is taken to be as wide, in proportion. */
function outlookOf(life: Life | undefined, leadDays: number, nowMs: number): Outlook {
  const { due = null, remainingRangeH = null } = life ?? {};
  const remainingH = (due?.duty === 'recent' ? life?.recent : life)?.remainingH ?? null;
  const [least, most] = [0, 1].map((end) =>
    remainingRangeH && life?.remainingH ? remainingRangeH[end] / life.remainingH : null,
  );
  const times = (value: number | null | undefined, factor: number | null): number | null =>
    value === null || value === undefined || factor === null ? null : value * factor;
  const dateIn = (days: number | null): string | null =>
    days === null || days > MOST_DAYS ? null : new Date(nowMs + 1000 * DAY_S * days).toISOString().slice(0, 10);
  return {
    remainingH,
    leastH: times(remainingH, least),
    mostH: times(remainingH, most),
    dueDate: due?.date ?? null,
    earliestDate: dateIn(times(due?.days, least)),
    latestDate: dateIn(times(due?.days, most)),
    orderDate: dateIn(due && Math.max(0, due.days - leadDays)),
    duty: due?.duty ?? null,
  };
}

export function maintenanceList(drives: MaintainedDrive[], nowMs: number): MaintenanceEntry[] {
  const ranked = drives.flatMap(({ id, label, parts, configs, diagnoses }) =>
    parts.map((part) => {
      const lives = livesIn(part).sort((a, b) => daysLeft(a.life) - daysLeft(b.life));
      const first = lives.at(0);
      const leadDays = leadDaysOf(configs[part.id]);
      const diagnosis = diagnoses?.find((each) => each.part === part.id);
      const state = stateOf(part, lives, first?.life, leadDays, diagnosis);
      const entry: MaintenanceEntry = {
        ...{
          drive: id,
          label: label ?? null,
          part: part.id,
          model: part.model,
          serial: part.fitted?.serial ?? null,
          state,
        },
        life: first ? capitalised(first.title) : null,
        consumed: first?.life.consumed ?? null,
        ...outlookOf(first?.life, leadDays, nowMs),
        notes: [...(diagnosis ? vibrationNotes(diagnosis) : []), ...notesOf(part, lives, first?.life)],
      };
      return {
        entry,
        utilisation: part.utilisation ?? 0,
        days: state === 'inspect' || state === 'used-up' ? -1 : first ? daysLeft(first.life) : LAST,
      };
    }),
  );
  const order = ({ state }: MaintenanceEntry): number => maintenanceEntrySchema.shape.state.options.indexOf(state);
  return ranked
    .sort((a, b) => a.days - b.days || order(a.entry) - order(b.entry) || b.utilisation - a.utilisation)
    .map(({ entry }) => entry);
}
