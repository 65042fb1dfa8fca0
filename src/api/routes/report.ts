import { z } from 'zod';
import type { Reporter } from '../../report/reporter.js';
import { Download, HttpError, type Route, route } from '../route.js';
import { moment } from './moment.js';

const MOST_AT_ONCE = 4;

export function reportRoute(reporter: Reporter): Route {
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
        const { name, html } = await reporter.page({ fromMs: from, toMs: to, drive: drive || undefined });
        return new Download('text/html', name, html);
      } finally {
        underWay--;
      }
    },
  });
}
