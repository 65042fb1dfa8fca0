import { z } from 'zod';
import type { Alarms } from '../../alarms/alarms.js';
import type { LiveDrive } from '../../drive/live/live-drive.js';
import { noteSchema } from '../../messages/alarm.js';
import { type PartReplacement, type PartSummary, replacementSchema } from '../../messages/part.js';
import { formatFigure } from '../../parts/rule.js';
import type { Clock } from '../../runtime/clock.js';
import { unknownName } from '../../signal/nearest.js';
import type { Store } from '../../store/store.js';
import { insertReplacement, readReplacements } from '../../store/tables/replacements.js';
import { HttpError, type Route, route } from '../route.js';
import { findDrive } from './drives.js';

/** Today's date in the easternmost time zone starts so long before it does in UTC. */
const AHEAD_OF_UTC_MS = 14 * 3600 * 1000;

const consumed = z.number().min(0).max(1).optional();
const replaceBody = z.strictObject({
  what: z.enum(['part', 'bearings']).default('part'),
  date: z
    .union([z.iso.date(), z.iso.datetime({ offset: true })], {
      error: 'write it like 2026-03-01 or 2026-03-01T06:00:00Z',
    })
    .optional()
    .describe('When the work was done, for the record. Default: now'),
  serial: z.string().max(100).optional().describe('Of what was fitted'),
  note: noteSchema.optional(),
  bearingLifeConsumed: consumed.describe('For a spare that is not new; 1 is the whole life'),
  fatigueConsumed: consumed.describe('For a spare that is not new; 1 is the whole life'),
});
type ReplaceBody = z.infer<typeof replaceBody>;

interface Uses {
  drives: ReadonlyMap<string, LiveDrive>;
  store: Store;
  alarms: Alarms;
  clock: Clock;
}

function findPart(drive: LiveDrive, id: string): PartSummary {
  const { parts } = drive.summary();
  const part = parts.find((each) => each.id === id);
  if (!part)
    throw new HttpError(
      404,
      unknownName(
        'part',
        id,
        parts.map((each) => each.id),
      ),
    );
  return part;
}

function refusal({ id, model, bearingLife, fatigue }: PartSummary, body: ReplaceBody): string | undefined {
  if (!bearingLife && (body.what === 'bearings' || body.bearingLifeConsumed))
    return `${id} (${model}) has no rated bearings`;
  if (!body.fatigueConsumed) return undefined;
  if (body.what === 'bearings')
    return 'fatigueConsumed belongs to the shaft, which stays when only its bearings are replaced';
  return fatigue ? undefined : `${id} (${model}) has no fatigue rating`;
}

function journalLine({ what, serial, removed: { id, model, bearingLife } }: PartReplacement): string {
  const subject = what === 'bearings' ? `The bearings of ${id} (${model}) were` : `${id} (${model}) was`;
  const used = bearingLife?.consumed
    ? ` after ${formatFigure(bearingLife.consumed, 'share')} of the rated bearing life`
    : '';
  return `${subject} replaced${used}.${serial ? ` New serial number: ${serial}.` : ''}`;
}

export function partRoutes({ drives, store, alarms, clock }: Uses): Route[] {
  /** The old record and the fresh start are one transaction: a crash keeps both or neither. */
  function replace(drive: LiveDrive, removed: PartSummary, body: ReplaceBody, user: string): PartReplacement {
    const { what, serial, note, bearingLifeConsumed, fatigueConsumed } = body;
    const nowMs = clock.wallMs();
    const dateMs = body.date === undefined ? nowMs : Date.parse(body.date);
    if (dateMs > nowMs + AHEAD_OF_UTC_MS)
      throw new HttpError(400, `${body.date} is in the future; record a replacement once it is done`);
    const fitting = { date: new Date(dateMs).toISOString(), serial: serial || null, note: note || null };
    const entry = {
      drive: drive.id,
      part: removed.id,
      what,
      ...fitting,
      user,
      recordedAt: new Date(nowMs).toISOString(),
      removed,
    };
    // The old part's last minute still belongs in the figures of its period.
    drive.history.flush();
    const { parts } = drive.monitor;
    const before = parts.save();
    let record: PartReplacement | undefined;
    const committed = store.write(() => {
      record = insertReplacement(store, entry);
      parts.replace(removed.id, { what, fitting, bearingLifeConsumed, fatigueConsumed });
      drive.save();
      alarms.note({ drive: drive.id, action: 'part-replaced', message: journalLine(record), user, note: fitting.note });
    });
    if (committed && record) return record;
    parts.restore(before, null, drive.monitor.openCycles());
    throw new HttpError(503, `Nothing was replaced, because the store cannot write: ${store.trouble}`);
  }

  return [
    route({
      method: 'POST',
      path: '/api/drives/:drive/parts/:part/replace',
      summary: 'Record that a part, or only its bearings, was replaced. The old record is kept',
      body: replaceBody,
      response: replacementSchema,
      handle({ params, body, user }) {
        const drive = findDrive(drives, params.drive);
        const removed = findPart(drive, params.part);
        const reason = refusal(removed, body);
        if (reason) throw new HttpError(400, reason);
        return replace(drive, removed, body, user);
      },
    }),
    route({
      method: 'GET',
      path: '/api/drives/:drive/parts/:part/history',
      summary: 'The replacements of a part, newest first, each with the record of what was taken out',
      response: z.array(replacementSchema),
      handle({ params }) {
        const history = readReplacements(store, params.drive, params.part);
        // A part that has left the configuration still has its history.
        if (history.length === 0) findPart(findDrive(drives, params.drive), params.part);
        return history;
      },
    }),
  ];
}
