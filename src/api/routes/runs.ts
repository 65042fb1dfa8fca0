import { z } from 'zod';
import type { Runs } from '../../drive/runs/runs.js';
import { runDetailsSchema, runSchema, runStartSchema, runVerdictSchema } from '../../messages/run.js';
import type { Reporter } from '../../report/reporter.js';
import { Download, HttpError, type Route, route } from '../route.js';
import { count } from './history.js';
import { calendarMoment } from './moment.js';

const PATH = '/api/runs';
const isoMoment = calendarMoment.transform((timeMs) => new Date(timeMs).toISOString());

function idOf({ id }: Record<string, string>): number {
  if (!/^\d{1,15}$/.test(id)) throw new HttpError(404, `There is no run "${id}"; a run is known by its number.`);
  return Number(id);
}

export function runRoutes(runs: Runs, reporter: Pick<Reporter, 'run'>): Route[] {
  return [
    route({
      method: 'POST',
      path: PATH,
      summary: 'Start a named run at the next sample',
      body: runStartSchema,
      response: runSchema,
      handle: ({ body, user }) => runs.start(body, user),
    }),
    route({
      method: 'POST',
      path: `${PATH}/:id/stop`,
      summary: 'End a run, and answer with its figures and its verdict',
      body: z.strictObject({}),
      response: runSchema,
      handle: ({ params, user }) => runs.stop(idOf(params), user),
    }),
    route({
      method: 'GET',
      path: PATH,
      summary: 'The runs, newest first',
      query: z.strictObject({
        text: z.string().max(200).optional().describe('Part of the name or of a tag'),
        drive: z.string().max(64).optional(),
        verdict: runVerdictSchema.optional(),
        from: isoMoment.optional().describe('Runs that began at this time or later'),
        to: isoMoment.optional().describe('Runs that began before this time'),
        before: count(1, Number.MAX_SAFE_INTEGER)
          .optional()
          .describe('Runs older than the one with this id: the next page'),
        limit: count(1, 100).default(50),
      }),
      response: z.array(runSchema),
      handle: ({ query: { limit, ...filter } }) => runs.list(filter, limit),
    }),
    route({
      method: 'GET',
      path: `${PATH}/:id`,
      summary: 'A run, with its figures so far',
      response: runSchema,
      handle: ({ params }) => runs.get(idOf(params)),
    }),
    route({
      method: 'GET',
      path: `${PATH}/:id/report`,
      summary: 'The report of a run that has ended, as one HTML file',
      response: 'text/html',
      async handle({ params }) {
        const { id } = await runs.find(idOf(params));
        return new Download('text/html', `run-${id}.html`, await reporter.run(id));
      },
    }),
    route({
      method: 'GET',
      path: `${PATH}/:id/drives/:drive`,
      summary: 'The spectra, events and trace of one drive in a run',
      response: runDetailsSchema,
      handle: ({ params }) => runs.details(idOf(params), params.drive),
    }),
    route({
      method: 'GET',
      path: `${PATH}/:id/drives/:drive/csv`,
      summary: 'Every sample of one drive in a run that has ended, in a form that `analyze` reads',
      response: 'text/csv',
      async handle({ params }) {
        const { isWhole, text } = await runs.csv(idOf(params), params.drive);
        return new Download('text/csv', `run-${params.id}-${params.drive}${isWhole ? '' : '-incomplete'}.csv`, text);
      },
    }),
  ];
}
