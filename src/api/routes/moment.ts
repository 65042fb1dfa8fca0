import { z } from 'zod';

const isoTime = z.union([z.iso.date(), z.iso.datetime({ offset: true })]);

/** A time in a query, read as milliseconds since 1970. */
export const moment = z
  .string()
  .transform((text, context) => {
    if (/^\d{1,15}(\.\d+)?$/.test(text)) return Number(text);
    if (isoTime.safeParse(text).success) return Date.parse(text);
    context.addIssue({ code: 'custom', message: `"${text}" is not a time; write it like 2026-03-01T06:00:00Z` });
    return z.NEVER;
  })
  .describe('ISO 8601, or milliseconds since 1970');

/** One that a date can be written for, so up to the year 9999. */
export const calendarMoment = moment.pipe(z.number().min(0).max(253_402_300_799_000));
