import { z } from 'zod';
import { fileNameOf } from '../../report/calendar.js';
import type { Reporter } from '../../report/of-period.js';
import { renderReport } from '../../report/page/page.js';
import { UserError } from '../../signal/user-error.js';
import { Download, HttpError, type Route, route } from '../route.js';
import { moment } from './moment.js';

const MOST_AT_ONCE = 4;

export function reportRoute(report: Reporter): Route {
  let underWay = 0;
  return route({
    method: 'GET',
    path: '/api/report',
    summary: 'The condition report of a period, as one HTML file. Default: all drives, today and the six days before',
    query: z.strictObject({ from: moment.optional(), to: moment.optional(), drive: z.string().max(64).optional() }),
    response: 'text/html',
    async handle({ query: { from, to, drive } }) {
      if (underWay >= MOST_AT_ONCE)
        throw new HttpError(429, `${MOST_AT_ONCE} reports are being written; try again soon`);
      underWay++;
      try {
        const made = await report({ fromMs: from, toMs: to, drive: drive || undefined });
        const name = fileNameOf(made.subject, made.span, drive);
        return new Download('text/html', name, renderReport(made));
      } catch (error) {
        throw error instanceof UserError ? new HttpError(400, error.message) : error;
      } finally {
        underWay--;
      }
    },
  });
}
