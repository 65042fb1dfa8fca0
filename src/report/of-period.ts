/** The report of a period, from the store alone. */

import { TRACE_POINTS } from '../analysis/growing-trace.js';
import { withRinging } from '../analysis/torsional-chain.js';
import { median } from '../analysis/transients/quantile.js';
import type { DriveConfig } from '../config/drives.js';
import type { Config } from '../config/schema.js';
import type { EventList } from '../messages/event.js';
import { Demand } from '../parts/demand.js';
import type { PartConfig } from '../parts/part.js';
import { ratePart } from '../parts/rated-part.js';
import { judge } from '../parts/rule.js';
import { unknownName } from '../signal/nearest.js';
import type { TimeSpan } from '../signal/time-span.js';
import { UserError } from '../signal/user-error.js';
import type { PeriodPart } from '../store/history/load-sums.js';
import { readPasses } from '../store/history/pass-trend.js';
import type { PeriodFigures } from '../store/history/period-figures.js';
import { readSpectra } from '../store/history/spectra.js';
import { readTrend } from '../store/history/torque-trend.js';
import { readWaveformView } from '../store/history/waveform-view.js';
import type { StoreReader } from '../store/reader.js';
import { readCorrections } from '../store/tables/corrections.js';
import { readEvents } from '../store/tables/events.js';
import { midnight, momentOf } from './calendar.js';
import { readFigures } from './from-ledger.js';
import { digestJournal, tallyAlarms } from './journal-digest.js';
import { type DriveReport, LISTED_EVENTS, type Report, type TorqueTrace } from './report.js';

const USUAL_DAYS = 7;
const SLIVER = 0.1;
const EARLIEST_MS = Date.UTC(2000, 0, 1);
/** Shown of a waveform, on either side of its event. */
const MARGIN_MS = 1500;

export interface ReportRequest {
  /** Default: the seven days that end with `toMs`. */
  fromMs?: number | undefined;
  /** Default, and at most: now. */
  toMs?: number | undefined;
  /** Default: all. */
  drive?: string | undefined;
}

export type PeriodReport = Report & { span: TimeSpan };

export interface ReportSubject extends Pick<Config, 'gateway' | 'drives' | 'dataDir'> {
  /** The signals come from a model, and the report says so. */
  simulated?: boolean | undefined;
}

function spanOf(request: ReportRequest, nowMs: number): TimeSpan {
  const toMs = Math.min(request.toMs ?? nowMs, nowMs);
  const { fromMs = midnight(toMs - 1, 1 - USUAL_DAYS) } = request;
  if (fromMs >= nowMs) throw new UserError(`The period begins in the future; it is now ${momentOf(nowMs)}`);
  if (fromMs >= toMs) throw new UserError(`The period must end after its start at ${momentOf(fromMs)}`);
  if (fromMs < EARLIEST_MS) throw new UserError(`The period begins at ${momentOf(fromMs)}; the earliest year is 2000`);
  return { fromMs, toMs };
}

/** A rule whose input never came has no worst moment, and must not pass for one that held. */
function withEveryRule(part: PeriodPart, config: PartConfig | undefined, { load }: PeriodFigures): PeriodPart {
  if (config?.model !== part.model) return part;
  const { rules, constants } = ratePart(config);
  const demand = new Demand({ ...constants, topSpeedRpm: load.revolutions === null ? Number.NaN : 0 });
  const checks = rules.map((rule) => part.checks.find((check) => check.rule === rule.name) ?? judge(rule, demand));
  return { ...part, checks: [...new Set([...checks, ...part.checks])] };
}

function waveformOf(store: StoreReader, drive: string, events: EventList['events']): DriveReport['waveform'] {
  const event = events.find(({ waveform }) => waveform !== null);
  if (!event?.waveform) return null;
  const startMs = Date.parse(event.time);
  const view = {
    fromMs: startMs - MARGIN_MS,
    toMs: startMs + 1000 * event.durationS + MARGIN_MS,
    points: TRACE_POINTS,
  };
  const { timeMs = [], minNm = [], maxNm = [] } = readWaveformView(store, drive, event.waveform, view)?.trace ?? {};
  const at = timeMs.map((each) => (each - startMs) / 1000);
  return at.length > 1 ? { time: event.time, trace: { at, step: 0, minNm, maxNm } } : null;
}

/** Where the samples fill only a sliver of the span, as on the first day, the trace closes in on them. */
function traceOf(store: StoreReader, drive: string, span: TimeSpan): TorqueTrace {
  const read = (view: TimeSpan): TorqueTrace => {
    const { timeMs, stepS, minNm, maxNm } = readTrend(store, drive, { ...view, points: TRACE_POINTS });
    return { at: timeMs, step: 1000 * stepS, minNm, maxNm };
  };
  const whole = read(span);
  const measured = whole.at.filter((_, i) => whole.maxNm[i] !== null);
  const [fromMs, toMs] = [measured[0], Math.min(span.toMs, measured[measured.length - 1] + whole.step)];
  return toMs - fromMs < SLIVER * (span.toMs - span.fromMs) ? read({ fromMs, toMs }) : whole;
}

function driveReport(
  store: StoreReader,
  id: string,
  config: DriveConfig,
  wanted: TimeSpan,
  nowMs: number,
): DriveReport {
  // A period that ends now has the newest sample, even where that opens a second.
  const figures = readFigures(store, id, config, { ...wanted, toMs: wanted.toMs + Number(wanted.toMs === nowMs) });
  // All sections cover what the figures do, which is whole slices.
  const span = figures ? { fromMs: figures.fromMs, toMs: Math.min(figures.toMs, nowMs) } : wanted;
  const { events } = readEvents(store, id, { ...span, sort: 'peak', limit: LISTED_EVENTS });
  const ringings = events.flatMap(({ ringingHz }) => ringingHz ?? []);
  const { passes } = readPasses(store, id, { ...span, points: TRACE_POINTS });
  return {
    id,
    label: config.label,
    withoutTorque: !config.torque,
    span,
    durationS: (span.toMs - span.fromMs) / 1000,
    figures: figures?.samples.used
      ? { ...figures, parts: figures.parts.map((part) => withEveryRule(part, config.parts[part.id], figures)) }
      : null,
    configs: config.parts,
    train: config.train && withRinging(config.train, ringings.length > 0 ? median(ringings) : null),
    trace: traceOf(store, id, span),
    vibration: readSpectra(store, id, span).spectra.view(),
    counts: {
      bite: passes.reduce((sum, count) => sum + count, 0),
      overload: readEvents(store, id, { ...span, kind: 'overload', limit: 0 }).total,
    },
    events,
    waveform: waveformOf(store, id, events),
    corrections: readCorrections(store, id).filter(({ undone, effect }) => !undone && effect.fromMs < span.toMs),
    journal: digestJournal(store, id, span, nowMs),
  };
}

/** Throws a UserError for a request that cannot be met. */
export function reportOfPeriod(
  store: StoreReader,
  config: ReportSubject,
  request: ReportRequest,
  nowMs: number,
): PeriodReport {
  const { simulated = false } = config;
  const span = spanOf(request, nowMs);
  const all = Object.keys(config.drives);
  if (request.drive !== undefined && !all.includes(request.drive))
    throw new UserError(unknownName('drive', request.drive, all));
  const ids = request.drive === undefined ? all : [request.drive];
  const drives = ids.map((id) => driveReport(store, id, config.drives[id], span, nowMs));
  const alarms = tallyAlarms(store, 'gateway', span, nowMs);
  return { subject: config.gateway, span, writtenMs: nowMs, simulated, drives, alarms, remarks: [] };
}
