import { z } from 'zod';
import type { LiveDrive } from '../../drive/live/live-drive.js';
import { type DriveEntry, driveEntrySchema } from '../../messages/drive.js';
import { loadEventSchema } from '../../messages/event.js';
import { signalStatusSchema } from '../../messages/signal.js';
import { sourceStatusSchema } from '../../messages/source.js';
import { loadSpectrumSchema, rainflowMatrixSchema } from '../../messages/spectra.js';
import { driveSummarySchema } from '../../messages/summary.js';
import { traceSchema } from '../../messages/telemetry.js';
import { unknownName } from '../../signal/nearest.js';
import type { Source } from '../../sources/source.js';
import { HttpError, type Route, route } from '../route.js';

export function findDrive<Drive>(drives: ReadonlyMap<string, Drive>, id: string): Drive {
  const drive = drives.get(id);
  if (!drive) throw new HttpError(404, unknownName('drive', id, [...drives.keys()]));
  return drive;
}

function entryOf(drive: LiveDrive): DriveEntry {
  const { id, config, monitor, telemetry } = drive;
  const { peakRatingNm } = monitor.parts;
  return { id, label: config.label ?? null, peakRatingNm, signal: drive.signal(), telemetry, ...drive.summary() };
}

export function driveRoutes(drives: ReadonlyMap<string, LiveDrive>, sources: ReadonlyMap<string, Source>): Route[] {
  const ofDrive = <T>(path: string, summary: string, response: z.ZodType<T>, read: (drive: LiveDrive) => T): Route =>
    route({
      method: 'GET',
      path: `/api/drives/:drive${path}`,
      summary,
      response,
      handle: ({ params }) => read(findDrive(drives, params.drive)),
    });
  return [
    route({
      method: 'GET',
      path: '/api/drives',
      summary: 'Every drive, with its summary and present state',
      response: z.array(driveEntrySchema),
      handle: () => [...drives.values()].map(entryOf),
    }),
    ofDrive(
      '',
      'The totals of a drive since its first start, with its most notable events',
      driveSummarySchema.extend({ events: z.array(loadEventSchema) }),
      (drive) => ({ ...drive.summary(), events: drive.monitor.transients.events() }),
    ),
    ofDrive('/signal', 'Signal health, with raw and calibrated values', signalStatusSchema, (drive) => drive.signal()),
    ofDrive('/trace', 'The torque envelope of the last minute', traceSchema, (drive) => drive.recentTrace()),
    ofDrive('/load-spectrum', 'Time and revolutions by torque class', loadSpectrumSchema, ({ monitor }) =>
      monitor.loadSpectrum(),
    ),
    ofDrive('/rainflow', 'The rainflow matrix', rainflowMatrixSchema, ({ monitor }) => monitor.rainflowMatrix()),
    route({
      method: 'GET',
      path: '/api/sources',
      summary: 'The state of every source',
      response: z.array(sourceStatusSchema),
      handle: () => [...sources.values()].map((source) => source.status()),
    }),
  ];
}
