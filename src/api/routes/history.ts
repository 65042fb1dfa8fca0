import { z } from 'zod';
import { DEFAULT_PASSES } from '../../analysis/transients/settings.js';
import type { Drives } from '../../drive/drives.js';
import { noteSchema } from '../../messages/alarm.js';
import { eventListSchema, loadEventSchema, type PassTrend, passTrendSchema } from '../../messages/event.js';
import { trendSchema } from '../../messages/trend.js';
import { periodVibrationSchema } from '../../messages/vibration.js';
import type { Clock } from '../../runtime/clock.js';
import type { TimeSpan } from '../../signal/time-span.js';
import { EVENT_ORDERS } from '../../store/tables/events.js';
import { LONGEST_ID } from '../../text/id.js';
import { Download, HttpError, type Route, route } from '../route.js';
import { eventsCsv } from './events-csv.js';
import { moment } from './moment.js';

const MAX_POINTS = 5000;
const HOUR_MS = 3_600_000;

export const spanFields = {
  from: moment.optional(),
  to: moment.optional().describe('The first moment that is left out'),
};
export const count = (least: number, most: number): z.ZodCoercedNumber => z.coerce.number().int().min(least).max(most);
export const points = count(2, MAX_POINTS).default(1000).describe('The most that the answer may have');

export const productId = z.string().max(2 * LONGEST_ID);

const eventFields = {
  ...spanFields,
  kind: loadEventSchema.shape.kind.optional(),
  product: productId.optional().describe('Only the events of the product with just this ID'),
  sort: z.enum(EVENT_ORDERS).default('time').describe('Newest or highest first'),
};

export function historyRoutes(drives: Drives, clock: Clock): Route[] {
  function spanOf({ from, to }: { from?: number | undefined; to?: number | undefined }, usualMs: number): TimeSpan {
    const toMs = Math.ceil(to ?? clock.wallMs() + 1);
    const fromMs = Math.floor(from ?? Math.max(0, toMs - usualMs));
    if (fromMs >= toMs) throw new HttpError(400, `from: must be before ${to === undefined ? 'now' : 'to'}`);
    return { fromMs, toMs };
  }

  return [
    route({
      method: 'GET',
      path: '/api/drives/:drive/trend',
      summary: 'Lowest, mean and highest torque over any period; by default the last hour',
      query: z.strictObject({ ...spanFields, points }),
      response: trendSchema,
      handle: ({ params, query }) =>
        drives.get(params.drive).history.read.trend({ ...spanOf(query, HOUR_MS), points: query.points }),
    }),
    route({
      method: 'GET',
      path: '/api/drives/:drive/events',
      summary: 'Stored passes and overloads',
      query: z.strictObject({
        ...eventFields,
        offset: count(0, 1_000_000).default(0),
        limit: count(1, 1000).default(100),
      }),
      response: eventListSchema,
      handle: ({ params, query: { from, to, ...filter } }) =>
        drives.get(params.drive).history.read.events({ ...filter, fromMs: from, toMs: to }),
    }),
    route({
      method: 'GET',
      path: '/api/drives/:drive/events/csv',
      summary: 'Every stored pass and overload that passes the filters',
      query: z.strictObject(eventFields),
      response: 'text/csv',
      async handle({ params, query: { from, to, ...filter } }) {
        const { id, history } = drives.get(params.drive);
        const text = await eventsCsv(history.read, { ...filter, fromMs: from, toMs: to });
        return new Download('text/csv', `${id}-events.csv`, text);
      },
    }),
    route({
      method: 'GET',
      path: '/api/drives/:drive/passes',
      summary: 'TAF and ringing frequency over any period; by default the last 30 days',
      query: z.strictObject({ ...spanFields, points }),
      response: passTrendSchema,
      async handle({ params, query }): Promise<PassTrend> {
        const drive = drives.get(params.drive);
        const columns = await drive.history.read.passes({ ...spanOf(query, 30 * 24 * HOUR_MS), points: query.points });
        return {
          drive: drive.id,
          ...columns,
          baseline: drive.baseline(),
          tafLimit: (drive.config.passes || DEFAULT_PASSES).tafLimit,
        };
      },
    }),
    route({
      method: 'POST',
      path: '/api/drives/:drive/passes/baseline',
      summary: 'Learn the baseline of the drift alarms again, such as after an overhaul',
      body: z.strictObject({ note: noteSchema.optional() }),
      response: passTrendSchema.shape.baseline,
      handle: ({ params, body, user }) => drives.get(params.drive).relearnBaseline({ ...body, user }),
    }),
    route({
      method: 'GET',
      path: '/api/drives/:drive/vibration',
      summary: 'The present spectra with the Campbell map of 30 days, or all three averaged over a period',
      query: z.strictObject(spanFields),
      response: periodVibrationSchema,
      handle: ({ params, query }) =>
        drives
          .get(params.drive)
          .history.read.vibration((query.from ?? query.to) === undefined ? undefined : spanOf(query, HOUR_MS)),
    }),
  ];
}
