import { z } from 'zod';
import type { Drives } from '../../drive/drives.js';
import { type MaintenanceEntry, maintenanceEntrySchema } from '../../messages/maintenance.js';
import { dayOf } from '../../report/calendar.js';
import { maintenanceList } from '../../report/maintenance.js';
import type { Clock } from '../../runtime/clock.js';
import { BYTE_ORDER_MARK, type CsvValue, csvLine } from '../../text/csv.js';
import { Download, type Route, route } from '../route.js';

/** Three digits are all that a life can claim. */
const rounded = (value: number | null, factor = 1): CsvValue => value && Number((factor * value).toPrecision(3));

const COLUMNS: Record<string, (entry: MaintenanceEntry) => CsvValue> = {
  drive: ({ drive }) => drive,
  'drive label': ({ label }) => label,
  part: ({ part }) => part,
  model: ({ model }) => model,
  'serial number': ({ serial }) => serial,
  state: ({ state }) => state.replace('-', ' '),
  due: ({ dueDate }) => dueDate,
  earliest: ({ earliestDate }) => earliestDate,
  latest: ({ latestDate }) => latestDate,
  'order by': ({ orderDate }) => orderDate,
  life: ({ life }) => life,
  'used [%]': ({ consumed }) => rounded(consumed, 100),
  'running time left [h]': ({ remainingH }) => rounded(remainingH),
  'at least [h]': ({ leastH }) => rounded(leastH),
  'at most [h]': ({ mostH }) => rounded(mostH),
  duty: ({ duty }) => duty,
  notes: ({ notes }) => notes.join(' '),
};

export function maintenanceRoutes(drives: Drives, clock: Clock): Route[] {
  const list = (): MaintenanceEntry[] =>
    maintenanceList(
      drives.all().map((drive) => ({
        id: drive.id,
        label: drive.config.label,
        parts: drive.summary().parts,
        configs: drive.config.parts,
        diagnoses: drive.diagnoses(),
      })),
      clock.wallMs(),
    );
  return [
    route({
      method: 'GET',
      path: '/api/maintenance',
      summary: 'Every part of every drive, the one that is due first at the top',
      response: z.array(maintenanceEntrySchema),
      handle: list,
    }),
    route({
      method: 'GET',
      path: '/api/maintenance/csv',
      summary: 'The same list for a spreadsheet',
      response: 'text/csv',
      handle() {
        const rows = list().map((entry) => Object.values(COLUMNS).map((cell) => cell(entry)));
        const text = BYTE_ORDER_MARK + [Object.keys(COLUMNS), ...rows].map(csvLine).join('');
        return new Download('text/csv; charset=utf-8', `maintenance-${dayOf(clock.wallMs())}.csv`, text);
      },
    }),
  ];
}
