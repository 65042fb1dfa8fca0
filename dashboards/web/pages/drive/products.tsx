/** Finding a coil, and what it cost each drive that it went through. */
import type { VNode } from 'preact';
import type { Wear } from '../../../../src/messages/event.js';
import type { ProductCost, ProductList } from '../../../../src/messages/product.js';
import { Empty, Loaded, Panel } from '../../controls/panel.js';
import { Status } from '../../controls/status.js';
import { Table, type TableColumn } from '../../controls/table.js';
import { dateTime, known, number, torque, UNKNOWN } from '../../format.js';
import { api } from '../../state/api.js';
import { useCell } from '../../state/cell.js';
import { changeQuery, link, place } from '../../state/place.js';
import { type Drive, plant } from '../../state/plant.js';
import { useFetched } from '../../state/use-fetched.js';

const SHOWN = { newest: 3, found: 10 };

type Row = ProductCost & { product: string };

/** In millionths of the life of the part that wears most. */
export function lifeCost(wear: Wear[], of: 'bearingLife' | 'fatigue'): string {
  const millionths = 1e6 * Math.max(...wear.flatMap((entry) => entry[of] ?? []));
  if (!known(millionths)) return UNKNOWN;
  return millionths < 0.001 ? '< 0.001' : millionths < 100 ? millionths.toFixed(3) : number(millionths, 3);
}

export function ProductLink({ drive, product }: { drive: string; product: string | null }): VNode {
  if (product === null) return <span>{UNKNOWN}</span>;
  return <a href={link(['drives', drive, 'events'], { product, search: product })}>{product}</a>;
}

function columnsOf(rows: Row[]): (TableColumn<Row> | false)[] {
  const cost = (title: string, of: 'bearingLife' | 'fatigue'): TableColumn<Row> | false =>
    rows.some(({ wear }) => wear.some((part) => known(part[of]))) && {
      title: `${title}, ppm`,
      kind: 'figure',
      cell: ({ wear }) => lifeCost(wear, of),
    };
  return [
    { title: 'Product', cell: (row) => <ProductLink {...row} /> },
    { title: 'Drive', cell: ({ drive }) => plant.value.nameOf(drive) },
    { title: 'From', cell: ({ from }) => dateTime(from) },
    { title: 'Passes', kind: 'figure', cell: ({ passes, whole }) => `${number(passes)}${whole ? '' : ', incomplete'}` },
    {
      title: 'Overloads',
      kind: 'figure',
      cell: ({ overloads }) => (overloads > 0 ? <Status tone="failed">{number(overloads)}</Status> : '0'),
    },
    { title: 'Largest torque', kind: 'figure', cell: ({ extremeNm }) => torque(extremeNm) },
    { title: 'Energy, kJ', kind: 'figure', cell: ({ energyKj }) => number(energyKj, 3) },
    cost('Bearing life', 'bearingLife'),
    cost('Fatigue', 'fatigue'),
  ];
}

export function Products({ drive }: { drive: Drive }): VNode {
  const search = useCell(place).query.get('search') ?? '';
  const found = useFetched<ProductList>(api(['products'], { search, limit: SHOWN[search ? 'found' : 'newest'] }), {
    subject: search,
    news: drive.events,
    everyS: 60,
  });
  const rows = found.data?.flatMap(({ product, drives }) => drives.map((cost) => ({ product, ...cost }))) ?? [];
  const tools = (
    <input
      key={search}
      type="search"
      class="search"
      aria-label="Find a product"
      placeholder="Find a product"
      maxLength={64}
      defaultValue={search}
      onChange={({ currentTarget }) => changeQuery({ search: currentTarget.value.trim(), product: null, offset: null })}
    />
  );
  const hint = search
    ? `The newest ${SHOWN.found} that match, of any date`
    : 'The newest, and what each cost every drive';
  return (
    <Panel title="Products" hint={hint} tools={tools}>
      <Loaded from={found}>
        {() =>
          rows.length > 0 ? (
            <Table
              label="Products"
              rows={rows}
              keyOf={(row) => `${row.drive}/${row.product}`}
              columns={columnsOf(rows)}
            />
          ) : (
            <Empty title={search ? 'No stored event has such a product' : 'No event has had a product yet'} />
          )
        }
      </Loaded>
    </Panel>
  );
}
