import { z } from 'zod';
import type { Drives } from '../../drive/drives.js';
import { noteSchema } from '../../messages/alarm.js';
import { partSummarySchema, replacementSchema } from '../../messages/part.js';
import type { Store } from '../../store/store.js';
import { type Route, route } from '../route.js';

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

export function partRoutes(drives: Drives, store: Store): Route[] {
  return [
    route({
      method: 'POST',
      path: '/api/drives/:drive/parts/:part/replace',
      summary: 'Record that a part, or only its bearings, was replaced. The old record is kept',
      body: replaceBody,
      response: replacementSchema,
      handle: ({ params, body, user }) => drives.get(params.drive).replace(params.part, { ...body, user }),
    }),
    route({
      method: 'POST',
      path: '/api/drives/:drive/parts/:part/inspect',
      summary: 'Record that a part was found sound. Its worst-so-far marks start again, and consumed life stays',
      body: z.strictObject({ note: noteSchema.refine((note) => note.trim(), 'say what was checked, for the journal') }),
      response: partSummarySchema,
      handle: ({ params, body, user }) => drives.get(params.drive).inspect(params.part, { ...body, user }),
    }),
    route({
      method: 'GET',
      path: '/api/drives/:drive/parts/:part/history',
      summary: 'The replacements of a part, newest first, each with the record of what was taken out',
      response: z.array(replacementSchema),
      async handle({ params }) {
        const history = await store.read('replacements', params.drive, params.part);
        // A part that has left the configuration still has its history.
        if (history.length === 0) drives.get(params.drive).part(params.part);
        return history;
      },
    }),
  ];
}
