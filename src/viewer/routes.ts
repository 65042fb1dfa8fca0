import { parse } from 'node:path';
import { z } from 'zod';
import { Download, HttpError, type Route, route } from '../api/route.js';
import type { ViewedRecording } from '../messages/view.js';
import { columnsUsed, describeExtent } from '../recordings/describe.js';
import type { ConfiguredChannel } from '../recordings/options.js';
import { renderReport } from '../report/page/page.js';
import { insideUnit } from '../signal/units.js';
import { csvLine } from '../text/csv.js';
import type { Spool, Stretch } from './spool.js';
import { type Judge, type Judged, Stretches } from './stretches.js';
import { traceOfStretch } from './trace.js';

export interface Viewed {
  spool: Spool;
  whole: Judged;
  judge: Judge;
  maxGapS: number | undefined;
  inputs: ConfiguredChannel[];
}

const milliseconds = z.coerce.number().min(0).max(1e14).optional();
const stretchQuery = z.strictObject({ from: milliseconds, to: milliseconds });
const cell = (value: number): number | string => (Number.isFinite(value) ? value : '');

/** With every digit, so that `analyze` gives the same figures for the file as for the stretch. */
function* csvOf({ spool, inputs, whole }: Viewed, stretch: Stretch): Generator<string> {
  const hasSpeed = whole.analysis.recordings.some(
    ({ speed, constantSpeedRpm }) => (speed ?? constantSpeedRpm) !== null,
  );
  const others = inputs.map(({ from, unit }) => `${from} [${insideUnit(unit.dimension)}]`);
  yield csvLine(['time [s]', 'torque [Nm]', ...(hasSpeed ? ['speed [rpm]'] : []), ...others]);
  for (const { samples, timeAt } of spool.rowsOf(stretch)) {
    const columns = [samples.torqueNm, ...(hasSpeed ? [samples.speedRpm] : []), ...samples.inputs.values()];
    // Fine enough to change no figure, and coarse enough to hide the rounding of binary fractions.
    const parts = 10 ** Math.ceil(Math.log10(1e7 / samples.intervalS));
    let text = '';
    for (let row = 0; row < samples.count; row++) {
      text += Math.round(parts * timeAt(row)) / parts;
      for (const column of columns) text += `,${cell(column[row])}`;
      text += '\n';
    }
    yield text;
  }
}

function describe({ spool, whole: { analysis, report } }: Viewed): ViewedRecording {
  const { recordings, parts, torque } = analysis;
  return {
    name: report.subject,
    rows: spool.rows,
    durationS: spool.endS,
    intervalS: spool.chunks.reduce((least, { intervalS }) => Math.min(least, intervalS), Number.POSITIVE_INFINITY),
    largestNm: Math.max(-(torque.minNm ?? 0), torque.maxNm ?? 0),
    parts,
    files: recordings.map((recording) => ({ extent: describeExtent(recording), columns: columnsUsed(recording) })),
  };
}

/** `from` and `to` are milliseconds since the first row. */
export function viewerRoutes(viewed: Viewed): Route[] {
  const { spool, whole, judge, maxGapS } = viewed;
  const stretches = new Stretches(spool, whole, judge);

  function stretchOf({ from = 0, to }: z.infer<typeof stretchQuery>): Stretch {
    const stretch = { fromS: from / 1000, toS: to === undefined ? spool.endS : to / 1000 };
    if (stretch.fromS < stretch.toS) return stretch;
    throw new HttpError(400, `from: must be before ${to === undefined ? 'the end of the recording' : 'to'}`);
  }

  function nameOf({ fromS, toS }: Stretch, ending: string): string {
    const { name } = parse(whole.analysis.recordings[0].file);
    return `${name}-${Number(fromS.toFixed(6))}s-to-${Number(toS.toFixed(6))}s.${ending}`;
  }

  const ofStretch = (path: string, summary: string, answer: (stretch: Stretch) => unknown, type?: string): Route =>
    route({
      method: 'GET',
      path: `/api/recording${path}`,
      summary,
      query: stretchQuery,
      response: type ?? z.looseObject({}),
      handle: ({ query }) => answer(stretchOf(query)),
    });

  return [
    ofStretch('', 'The recording, and how it was read', () => describe(viewed)),
    route({
      method: 'GET',
      path: '/api/recording/trace',
      summary: 'The lowest and highest torque of each slice of a stretch',
      query: stretchQuery.extend({ points: z.coerce.number().int().min(2).max(5000).default(1000) }),
      response: z.looseObject({}),
      handle: ({ query }) => traceOfStretch(spool, stretchOf(query), query.points, maxGapS),
    }),
    ofStretch('/analysis', 'Figures, spectra and verdicts', async (stretch) => (await stretches.of(stretch)).analysis),
    ofStretch(
      '/report',
      'The condition report of a stretch',
      async (stretch) =>
        new Download('text/html', nameOf(stretch, 'html'), renderReport((await stretches.of(stretch)).report)),
      'text/html',
    ),
    ofStretch(
      '/csv',
      'Every row of a stretch',
      (stretch) => new Download('text/csv', nameOf(stretch, 'csv'), csvOf(viewed, stretch)),
      'text/csv',
    ),
  ];
}
