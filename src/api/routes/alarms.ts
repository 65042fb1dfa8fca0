import { z } from 'zod';
import { MAX_SHELVING_S } from '../../alarms/alarm.js';
import type { Alarms } from '../../alarms/alarms.js';
import {
  type AlarmMessage,
  alarmMessageSchema,
  type JournalEntry,
  journalEntrySchema,
  noteSchema,
  prioritySchema,
} from '../../messages/alarm.js';
import type { JournalFilter } from '../../store/tables/journal.js';
import { BYTE_ORDER_MARK, csvLine } from '../../text/csv.js';
import { Download, type Route, route } from '../route.js';
import { moment } from './moment.js';

const CSV_PAGE = 500;
const JOURNAL_COLUMNS = journalEntrySchema.keyof().options;

const journalQuery = z.strictObject({
  drive: z.string().optional(),
  alarm: z.string().optional(),
  action: z.string().optional(),
  priority: prioritySchema.optional(),
  user: z.string().optional(),
  text: z.string().max(200).optional().describe('Part of the message or the note'),
  from: moment.optional().describe('ISO 8601, or milliseconds since 1970'),
  to: moment.optional().describe('The first moment that is left out'),
});

const withNote = z.strictObject({ note: noteSchema.optional() });

export function alarmRoutes({ alarms }: { alarms: Alarms }): Route[] {
  function operation<Body extends object>(
    word: string,
    summary: string,
    body: z.ZodType<Body>,
    operate: (drive: string, alarm: string, act: Body & { user: string }) => AlarmMessage,
  ): Route {
    return route({
      method: 'POST',
      path: `/api/alarms/:drive/:alarm/${word}`,
      summary,
      body,
      response: alarmMessageSchema,
      handle: ({ params, body, user }) => alarms.whenPublished(operate(params.drive, params.alarm, { ...body, user })),
    });
  }

  async function* journalCsv(filter: JournalFilter, first: JournalEntry[]): AsyncIterable<string> {
    yield BYTE_ORDER_MARK + csvLine(JOURNAL_COLUMNS);
    for (let page = first; page.length > 0; ) {
      yield page.map((entry) => csvLine(JOURNAL_COLUMNS.map((column) => entry[column]))).join('');
      page = await alarms.journal({ ...filter, before: page[page.length - 1].id }, CSV_PAGE);
    }
  }

  return [
    route({
      method: 'GET',
      path: '/api/alarms',
      summary: 'The alarms that are not normal, most urgent first',
      query: z.strictObject({
        drive: z.string().optional(),
        all: z.stringbool().optional().describe('Also the alarms that are normal again'),
      }),
      response: z.array(alarmMessageSchema),
      handle: ({ query: { drive, all } }) =>
        alarms.whenPublished(
          alarms.list({ withNormal: all }).filter((alarm) => drive === undefined || alarm.drive === drive),
        ),
    }),
    operation(
      'ack',
      'Acknowledge an alarm',
      withNote.extend({
        seq: z.int().optional().describe('Of the message that was seen. If the alarm has got worse since, 409'),
      }),
      (drive, alarm, act) => alarms.acknowledge(drive, alarm, act),
    ),
    operation(
      'shelve',
      'Silence an alarm for a time',
      withNote.extend({ durationS: z.number().positive().max(MAX_SHELVING_S).describe('At most 7 days') }),
      (drive, alarm, act) => alarms.shelve(drive, alarm, act.durationS, act),
    ),
    operation('unshelve', 'End a shelving early', withNote, (drive, alarm, act) => alarms.unshelve(drive, alarm, act)),
    operation('out-of-service', 'Silence an alarm until further notice', withNote, (drive, alarm, act) =>
      alarms.takeOutOfService(drive, alarm, act),
    ),
    operation('in-service', 'Return an alarm to service', withNote, (drive, alarm, act) =>
      alarms.returnToService(drive, alarm, act),
    ),
    route({
      method: 'GET',
      path: '/api/journal',
      summary: 'Who did what and when, newest first',
      query: journalQuery.extend({
        before: z.coerce.number().int().optional().describe('For the next page: the id of the last entry so far'),
        limit: z.coerce.number().int().min(1).max(1000).default(100),
      }),
      response: z.array(journalEntrySchema),
      handle: ({ query: { from, to, limit, ...filter } }) =>
        alarms.journal({ ...filter, fromMs: from, toMs: to }, limit),
    }),
    route({
      method: 'GET',
      path: '/api/journal/csv',
      summary: 'Every journal entry that passes the filters, newest first',
      query: journalQuery,
      response: 'text/csv',
      async handle({ query: { from, to, ...words } }) {
        const filter = { ...words, fromMs: from, toMs: to };
        return new Download(
          'text/csv; charset=utf-8',
          'journal.csv',
          journalCsv(filter, await alarms.journal(filter, CSV_PAGE)),
        );
      },
    }),
  ];
}
