import type { PartReplacement, PartSummary } from '../messages/part.js';
import { formatFigure } from '../parts/rule.js';
import { UserError } from '../signal/user-error.js';
import type { DriveMonitor } from './analysis/drive-monitor.js';

/** Today's date in the easternmost time zone starts so long before it does in UTC. */
const AHEAD_OF_UTC_MS = 14 * 3600 * 1000;

export interface ReplaceRequest {
  what: PartReplacement['what'];
  user: string;
  date?: string | undefined;
  serial?: string | undefined;
  note?: string | undefined;
  bearingLifeConsumed?: number | undefined;
  fatigueConsumed?: number | undefined;
}

type ReplacementRecord = Omit<PartReplacement, 'id'>;

function problemOf(
  { id, model, bearingLife, fatigue, gear }: PartSummary,
  request: ReplaceRequest,
): string | undefined {
  if (!bearingLife && (request.what === 'bearings' || request.bearingLifeConsumed))
    return `${id} (${model}) has no rated bearings`;
  if (!request.fatigueConsumed) return undefined;
  if (request.what === 'bearings')
    return 'fatigueConsumed belongs to the shaft, which stays when only its bearings are replaced';
  return fatigue || gear ? undefined : `${id} (${model}) has no fatigue rating`;
}

/** What the store keeps of a replacement, and what the parts are told. Throws a UserError if it does not fit. */
export function planReplacement(
  drive: string,
  removed: PartSummary,
  request: ReplaceRequest,
  nowMs: number,
): { record: ReplacementRecord; replacement: Parameters<DriveMonitor['parts']['replace']>[1] } {
  const { what, user, date, serial, note, bearingLifeConsumed, fatigueConsumed } = request;
  const problem = problemOf(removed, request);
  if (problem) throw new UserError(problem);
  const dateMs = date === undefined ? nowMs : Date.parse(date);
  if (dateMs > nowMs + AHEAD_OF_UTC_MS)
    throw new UserError(`${date} is in the future; record a replacement once it is done`);
  const fitting = { date: new Date(dateMs).toISOString(), serial: serial || null, note: note || null };
  return {
    record: { drive, part: removed.id, what, ...fitting, user, recordedAt: new Date(nowMs).toISOString(), removed },
    replacement: { what, fitting, bearingLifeConsumed, fatigueConsumed },
  };
}

export function describeReplacement({ what, serial, removed: { id, model, bearingLife } }: ReplacementRecord): string {
  const subject = what === 'bearings' ? `The bearings of ${id} (${model}) were` : `${id} (${model}) was`;
  const used = bearingLife?.consumed
    ? ` after ${formatFigure(bearingLife.consumed, 'share')} of the rated bearing life`
    : '';
  return `${subject} replaced${used}.${serial ? ` New serial number: ${serial}.` : ''}`;
}
