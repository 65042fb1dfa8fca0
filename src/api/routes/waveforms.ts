import { z } from 'zod';
import type { Drives } from '../../drive/drives.js';
import { recentSamplesSchema, waveformSchema, waveformViewSchema } from '../../messages/event.js';
import { Download, HttpError, type Route, route } from '../route.js';
import { count, points, spanFields } from './history.js';
import { moment } from './moment.js';

const PATH = '/api/drives/:drive/waveforms';

async function found<Stored>(
  params: Record<string, string>,
  read: (id: number) => Promise<Stored | undefined>,
): Promise<Stored> {
  const waveform = /^\d{1,15}$/.test(params.id) ? await read(Number(params.id)) : undefined;
  if (waveform) return waveform;
  throw new HttpError(404, `${params.drive} has no waveform "${params.id}"; it may have given way to newer ones.`);
}

const csvName = (drive: string, time: string): string => `${drive}-${time.replace(/[-:]|\.\d+/g, '')}.csv`;

export function waveformRoutes(drives: Drives): Route[] {
  return [
    route({
      method: 'GET',
      path: '/api/drives/:drive/samples',
      summary: 'The raw samples of the last minutes, or a stretch of them',
      query: z.strictObject({ ...spanFields, points }),
      response: recentSamplesSchema,
      handle: ({ params, query: { from, to, points } }) =>
        drives.get(params.drive).history.read.samples({ fromMs: from, toMs: to, points }),
    }),
    route({
      method: 'GET',
      path: '/api/drives/:drive/samples/csv',
      summary: 'Every one of those samples, in a form that `analyze` reads',
      query: z.strictObject(spanFields),
      response: 'text/csv',
      handle({ params, query: { from, to } }) {
        const csv = drives.get(params.drive).history.read.samplesCsv({ fromMs: from, toMs: to });
        if (!csv)
          throw new HttpError(404, `${params.drive} has no sample of that time in memory; see history.samples.`);
        return new Download('text/csv', csvName(params.drive, new Date(csv.startMs).toISOString()), csv.text);
      },
    }),
    route({
      method: 'GET',
      path: PATH,
      summary: 'The recorded waveforms, newest first',
      query: z.strictObject({
        ...spanFields,
        at: moment.optional().describe('In place of from and to: only the record of this moment'),
        limit: count(1, 1000).default(100),
      }),
      response: z.array(waveformSchema),
      handle: ({ params, query: { from, to, at, limit } }) =>
        drives.get(params.drive).history.read.waveforms({ fromMs: from, toMs: to, atMs: at, limit }),
    }),
    route({
      method: 'POST',
      path: PATH,
      summary: 'Record a waveform now',
      body: z.strictObject({}),
      response: waveformSchema,
      async handle({ params, user }) {
        const drive = drives.get(params.drive);
        const waveform = await drive.history.read.newWaveform(user);
        if (!waveform) throw new HttpError(409, `${drive.id} has had no sample to record: ${drive.signal().line}`);
        return waveform;
      },
    }),
    route({
      method: 'GET',
      path: `${PATH}/:id`,
      summary: 'A waveform, or a stretch of it',
      query: z.strictObject({ ...spanFields, points }),
      response: waveformViewSchema,
      handle({ params, query: { from, to, points } }) {
        const { read } = drives.get(params.drive).history;
        return found(params, (id) => read.waveform(id, { fromMs: from, toMs: to, points }));
      },
    }),
    route({
      method: 'GET',
      path: `${PATH}/:id/csv`,
      summary: 'Every sample of a waveform, in a form that `analyze` reads',
      response: 'text/csv',
      async handle({ params }) {
        const { read } = drives.get(params.drive).history;
        const { time, text } = await found(params, (id) => read.waveformCsv(id));
        return new Download('text/csv', csvName(params.drive, time), text);
      },
    }),
  ];
}
