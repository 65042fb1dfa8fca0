import { z } from 'zod';
import type { Drives } from '../../drive/drives.js';
import { diagnosisPointSchema, liveDiagnosisSchema } from '../../messages/diagnosis.js';
import { Download, type Route, route } from '../route.js';
import { count, spanFields } from './history.js';

export function diagnosisRoutes(drives: Drives): Route[] {
  return [
    route({
      method: 'GET',
      path: '/api/drives/:drive/diagnosis',
      summary: 'What vibration says of each bearing and gear that has a sensor, with the evidence of its last snapshot',
      response: z.array(liveDiagnosisSchema),
      async handle({ params }) {
        const drive = drives.get(params.drive);
        return drive.entry().hasSensors ? (await drive.diagnosis()).list() : [];
      },
    }),
    route({
      method: 'GET',
      path: '/api/drives/:drive/parts/:part/diagnosis',
      summary: "The trend of a part's fault scores and vibration levels, each point with its class of speed and load",
      query: z.strictObject({
        ...spanFields,
        steps: count(2, 1000)
          .default(300)
          .describe('Of the saved points, each step of the time gives the worst of each class'),
      }),
      response: z.array(diagnosisPointSchema),
      async handle({ params, query: { from = 0, to = Number.MAX_SAFE_INTEGER, steps } }) {
        return (await drives.get(params.drive).diagnosis()).trend(params.part, { fromMs: from, toMs: to, steps });
      },
    }),
    route({
      method: 'GET',
      path: '/api/drives/:drive/parts/:part/snapshots/:id',
      summary: 'The snapshot that raised an alarm, in a form that `diagnose` reads',
      response: 'text/csv',
      async handle({ params: { drive, part, id } }) {
        const csv = await (await drives.get(drive).diagnosis()).snapshotCsv(part, Number(id) || 0);
        return new Download('text/csv', `${drive}-${part}-${Number(id)}.csv`, csv);
      },
    }),
  ];
}
