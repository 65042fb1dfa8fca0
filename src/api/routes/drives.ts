import { z } from 'zod';
import type { Drive } from '../../drive/drive.js';
import type { Drives } from '../../drive/drives.js';
import { driveEntrySchema } from '../../messages/drive.js';
import { loadEventSchema } from '../../messages/event.js';
import { signalStatusSchema } from '../../messages/signal.js';
import { sourceStatusSchema } from '../../messages/source.js';
import { loadSpectrumSchema, rainflowMatrixSchema } from '../../messages/spectra.js';
import { driveSummarySchema } from '../../messages/summary.js';
import { traceSchema } from '../../messages/telemetry.js';
import { thresholdStatusSchema } from '../../messages/threshold.js';
import type { Source } from '../../sources/source.js';
import { type Route, route } from '../route.js';

export function driveRoutes(drives: Drives, sources: ReadonlyMap<string, Source>): Route[] {
  const ofDrive = <T>(path: string, summary: string, response: z.ZodType<T>, read: (drive: Drive) => T): Route =>
    route({
      method: 'GET',
      path: `/api/drives/:drive${path}`,
      summary,
      response,
      handle: ({ params }) => read(drives.get(params.drive)),
    });
  return [
    route({
      method: 'GET',
      path: '/api/drives',
      summary: 'Every drive, with its summary and present state',
      response: z.array(driveEntrySchema),
      handle: () => drives.all().map((drive) => drive.entry()),
    }),
    ofDrive(
      '',
      'The totals of a drive since its first start, with its most notable events',
      driveSummarySchema.extend({ events: z.array(loadEventSchema) }),
      (drive) => ({ ...drive.summary(), events: drive.notableEvents() }),
    ),
    ofDrive('/signal', 'Signal health, with raw and calibrated values', signalStatusSchema, (drive) => drive.signal()),
    ofDrive('/trace', 'The torque envelope of the last minute', traceSchema, (drive) => drive.recentTrace()),
    ofDrive('/load-spectrum', 'Time and revolutions by torque class', loadSpectrumSchema, (drive) =>
      drive.loadSpectrum(),
    ),
    ofDrive('/rainflow', 'The rainflow matrix', rainflowMatrixSchema, (drive) => drive.rainflowMatrix()),
    route({
      method: 'GET',
      path: '/api/thresholds',
      summary: "The user's own thresholds of every drive, with their present values",
      response: z.array(thresholdStatusSchema.extend({ drive: z.string() })),
      handle: () =>
        drives.all().flatMap((drive) => drive.thresholdStatuses().map((each) => ({ drive: drive.id, ...each }))),
    }),
    route({
      method: 'GET',
      path: '/api/sources',
      summary: 'The state of every source',
      response: z.array(sourceStatusSchema),
      handle: () => [...sources.values()].map((source) => source.status()),
    }),
  ];
}
