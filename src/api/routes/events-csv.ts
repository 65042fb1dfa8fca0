import { worstWear } from '../../analysis/transients/notable-events.js';
import type { HistoryQueries } from '../../drive/history/queries.js';
import { EVENT_COLUMNS, type EventMessage } from '../../messages/event.js';
import type { EventFilter } from '../../store/tables/events.js';
import { BYTE_ORDER_MARK, csvLine } from '../../text/csv.js';

const PAGE = 500;
const COLUMNS = ['id', 'time', 'drive', 'product', ...EVENT_COLUMNS] as const;
const LIVES = ['bearingLife', 'fatigue'] as const;

const lineOf = (event: EventMessage): string =>
  csvLine([...COLUMNS.map((column) => event[column]), ...LIVES.map((life) => worstWear(event, life))]);

/** The first page is read at once, so that a store that cannot answer gives an error and not an empty file. */
export async function eventsCsv(
  read: HistoryQueries,
  filter: Omit<EventFilter, 'limit'>,
): Promise<AsyncIterable<string>> {
  const pageAt = async (offset: number): Promise<EventMessage[]> =>
    (await read.events({ ...filter, offset, limit: PAGE })).events;
  async function* lines(page: EventMessage[]): AsyncIterable<string> {
    yield BYTE_ORDER_MARK + csvLine([...COLUMNS, ...LIVES]);
    // An event that ends meanwhile moves the others down the list.
    const written = new Set<number>();
    for (let offset = PAGE; page.length > 0; offset += PAGE) {
      yield page.flatMap((event) => (written.has(event.id) ? [] : lineOf(event))).join('');
      for (const { id } of page) written.add(id);
      page = await pageAt(offset);
    }
  }
  return lines(await pageAt(0));
}
