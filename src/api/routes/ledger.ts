import { z } from 'zod';
import type { Drives } from '../../drive/drives.js';
import type { Ledger } from '../../drive/ledger/ledger.js';
import { noteSchema } from '../../messages/alarm.js';
import { correctionAnswerSchema, correctionSchema } from '../../messages/correction.js';
import { periodLoadSchema } from '../../messages/period.js';
import { HttpError, type Route, route } from '../route.js';
import { calendarMoment } from './moment.js';

const PATH = '/api/drives/:drive/corrections';

const time = z.preprocess((value) => (typeof value === 'number' ? String(value) : value), calendarMoment);
const period = { from: time, to: time.describe('The first moment that is left out') };
const isInOrder = ({ from, to }: { from: number; to: number }): boolean => from < to;
const IN_ORDER = { path: ['from'], error: 'must be before to' };
const flag = z.stringbool().default(false);

const correctionBody = z
  .strictObject({
    kind: correctionSchema.shape.kind,
    factor: z
      .number()
      .min(1e-9)
      .max(1e9)
      .optional()
      .describe('For a rescale: the right torque divided by the measured one'),
    ...period,
    note: noteSchema.optional().describe('Why. Only a preview may go without'),
    preview: z.boolean().default(false).describe('Only answer with the figures before and after'),
  })
  .refine(isInOrder, IN_ORDER)
  .refine(({ kind, factor }) => (kind === 'rescale') === (factor !== undefined), {
    path: ['factor'],
    error: 'a rescale needs one, and a strike takes none',
  })
  .refine(({ note, preview }) => preview || note?.trim(), { path: ['note'], error: 'say why, for the journal' });

export function ledgerRoutes(drives: Pick<Drives, 'get'>, ledger: Ledger): Route[] {
  return [
    route({
      method: 'GET',
      path: '/api/drives/:drive/period',
      summary: 'The load of any period, with its load spectrum and rainflow matrix',
      query: z.strictObject(period).refine(isInOrder, IN_ORDER),
      response: periodLoadSchema,
      handle: ({ params, query }) => ledger.period(drives.get(params.drive), { fromMs: query.from, toMs: query.to }),
    }),
    route({
      method: 'GET',
      path: PATH,
      summary: 'The corrections that are in force, newest first',
      query: z.strictObject({ all: flag.describe('With those that were undone') }),
      response: z.array(correctionSchema),
      handle: async ({ params, query }) =>
        (await ledger.corrections(drives.get(params.drive).id)).filter(({ undone }) => query.all || !undone),
    }),
    route({
      method: 'POST',
      path: PATH,
      summary: 'Strike a period, or rescale its torque. Every total follows',
      body: correctionBody,
      response: correctionAnswerSchema,
      handle: ({ params, body: { from, to, ...rest }, user }) =>
        ledger.correct(drives.get(params.drive), { fromMs: from, toMs: to, ...rest, user }),
    }),
    route({
      method: 'DELETE',
      path: `${PATH}/:id`,
      summary: 'Undo a correction',
      body: z.strictObject({ note: noteSchema.optional(), preview: z.boolean().optional() }),
      query: z.strictObject({ note: noteSchema.optional(), preview: flag }),
      response: correctionAnswerSchema,
      handle({ params, query, body, user }) {
        const drive = drives.get(params.drive);
        if (!/^\d{1,15}$/.test(params.id)) throw new HttpError(404, `${drive.id} has no correction "${params.id}".`);
        return ledger.undo(drive, Number(params.id), {
          note: body.note ?? query.note,
          preview: body.preview || query.preview,
          user,
        });
      },
    }),
  ];
}
