import { z } from 'zod';
import type { LiveDrive } from '../../drive/live/live-drive.js';
import { waveformSchema, waveformViewSchema } from '../../messages/event.js';
import { readWaveform, readWaveforms, readWaveformView, waveformCsv } from '../../store/history/waveform-view.js';
import { Download, HttpError, type Route, route } from '../route.js';
import { findDrive } from './drives.js';
import { count, type HistoryRouteParts, points, spanFields } from './history.js';
import { moment } from './moment.js';

const PATH = '/api/drives/:drive/waveforms';

export function waveformRoutes({ drives, store }: Pick<HistoryRouteParts, 'drives' | 'store'>): Route[] {
  /** Whoever comes straight from an alarm finds its record. */
  function savedDrive(id: string): LiveDrive {
    const drive = findDrive(drives, id);
    if (drive.history.recorder.hasNews) drive.history.save();
    return drive;
  }

  function withState<Stored extends { id: number }>(
    drive: LiveDrive,
    waveform: Stored,
  ): Stored & { recording: boolean } {
    return { ...waveform, recording: drive.history.recorder.recordingId === waveform.id };
  }

  function found<Stored>(params: Record<string, string>, read: (id: number) => Stored | undefined): Stored {
    const waveform = /^\d{1,15}$/.test(params.id) ? read(Number(params.id)) : undefined;
    if (waveform) return waveform;
    throw new HttpError(404, `${params.drive} has no waveform "${params.id}"; it may have given way to newer ones.`);
  }

  return [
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
      handle({ params, query: { from, to, at, limit } }) {
        const drive = savedDrive(params.drive);
        const waveforms = readWaveforms(store, drive.id, { fromMs: from, toMs: to, atMs: at, limit });
        return waveforms.map((waveform) => withState(drive, waveform));
      },
    }),
    route({
      method: 'POST',
      path: PATH,
      summary: 'Record a waveform now',
      body: z.strictObject({}),
      response: waveformSchema,
      handle({ params, user }) {
        const drive = findDrive(drives, params.drive);
        const record = drive.history.record({ cause: 'manual', name: user, priority: 'medium' });
        if (!record) throw new HttpError(409, `${drive.id} has had no sample to record: ${drive.signal().line}`);
        drive.history.save();
        const waveform = readWaveform(store, drive.id, record.id);
        if (waveform) return withState(drive, waveform);
        if (store.trouble) throw new HttpError(503, `The store cannot write: ${store.trouble}.`);
        throw new HttpError(409, 'There is no room beside more severe waveforms; raise history.waveforms.quota.');
      },
    }),
    route({
      method: 'GET',
      path: `${PATH}/:id`,
      summary: 'A waveform, or a stretch of it',
      query: z.strictObject({ ...spanFields, points }),
      response: waveformViewSchema,
      handle({ params, query: { from, to, points } }) {
        const drive = savedDrive(params.drive);
        const view = { fromMs: from, toMs: to, points };
        return withState(
          drive,
          found(params, (id) => readWaveformView(store, drive.id, id, view)),
        );
      },
    }),
    route({
      method: 'GET',
      path: `${PATH}/:id/csv`,
      summary: 'Every sample of a waveform, in a form that `analyze` reads',
      response: 'text/csv',
      handle({ params }) {
        const drive = savedDrive(params.drive);
        const waveform = found(params, (id) => readWaveform(store, drive.id, id));
        const stamp = waveform.time.replace(/[-:]|\.\d+/g, '');
        return new Download('text/csv', `${drive.id}-${stamp}.csv`, waveformCsv(store, waveform));
      },
    }),
  ];
}
