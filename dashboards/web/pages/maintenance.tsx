import type { VNode } from 'preact';
import type { MaintenanceEntry } from '../../../src/messages/maintenance.js';
import { LinkButton } from '../controls/buttons.js';
import { Empty, Loaded, Panel } from '../controls/panel.js';
import { Status, type Tone } from '../controls/status.js';
import { Table, type TableColumn } from '../controls/table.js';
import { hours, known, percent } from '../format.js';
import { api } from '../state/api.js';
import { link } from '../state/place.js';
import { plant, usePlant } from '../state/plant.js';
import { useFetched } from '../state/use-fetched.js';

const CENTURY_MS = 36_525 * 86_400_000;

const STATES: Record<MaintenanceEntry['state'], [tone: Tone, text: string]> = {
  inspect: ['failed', 'Inspect now'],
  'used-up': ['failed', 'Life is used up'],
  order: ['warning', 'Order the spare'],
  'not-rated': ['unknown', 'Not rated'],
  provisional: ['unknown', 'Provisional'],
  planned: ['normal', 'Planned'],
  'no-wear': ['normal', 'No wear so far'],
};

const isNear = (date: string | null): date is string =>
  date !== null && Date.parse(date) < plant.value.nowMs() + CENTURY_MS;
const dateText = (date: string | null): string => (isNear(date) ? date : 'over 100 years');

function Due({ state, duty, dueDate, earliestDate, latestDate, orderDate }: MaintenanceEntry): VNode {
  if (state === 'inspect' && !duty) return <strong>now</strong>;
  if (!duty) return <span class="hint">{state === 'provisional' ? 'no date before a day of running' : 'no date'}</span>;
  return (
    <>
      {state === 'inspect' && 'now; its life ends '}
      <strong>{state === 'used-up' ? 'now' : dateText(dueDate)}</strong>
      {isNear(earliestDate) && (
        <p class="hint">
          {earliestDate} to {dateText(latestDate)}
        </p>
      )}
      {state === 'planned' && isNear(orderDate) && <p class="hint">order by {orderDate}</p>}
    </>
  );
}

function Left({ remainingH, leastH, mostH, duty }: MaintenanceEntry): VNode | null {
  if (!known(remainingH)) return null;
  return (
    <>
      {hours(remainingH)} left
      {hours(leastH) !== hours(mostH) && (
        <p class="hint">
          {hours(leastH)} to {hours(mostH)}
        </p>
      )}
      {duty === 'recent' && <p class="hint">at the recent duty</p>}
    </>
  );
}

const COLUMNS: TableColumn<MaintenanceEntry>[] = [
  { title: 'State', cell: ({ state }) => <Status tone={STATES[state][0]}>{STATES[state][1]}</Status> },
  {
    title: 'Part',
    kind: 'text',
    cell: ({ drive, label, part, model, serial, notes }) => (
      <>
        <a href={link(['drives', drive])}>{label ?? drive}</a> ·{' '}
        <a href={link(['drives', drive, 'maintenance'])} title="Record an inspection or a replacement">
          <strong>{part}</strong>
        </a>{' '}
        <span class="hint">
          {model}
          {serial && `, no. ${serial}`}
        </span>
        <p class="hint">{notes.join(' ')}</p>
      </>
    ),
  },
  { title: 'Due, with its range', cell: (entry) => <Due {...entry} /> },
  { title: 'Running time', cell: (entry) => <Left {...entry} /> },
  {
    title: 'Life that ends first',
    cell: ({ life, consumed }) =>
      known(consumed) && (
        <>
          {percent(consumed)} used
          <p class="hint">{life}</p>
        </>
      ),
  },
];

/** A part that is not rated stands at the foot of a long list, where it would be missed. */
function tally(entries: MaintenanceEntry[]): string {
  const counts = Object.entries(STATES).flatMap(([state, [, text]]) => {
    const { length } = entries.filter((entry) => entry.state === state);
    return length > 0 ? `${text}: ${length}` : [];
  });
  return counts.join(' · ');
}

export function MaintenancePage(): VNode {
  const { drives, alarmNews } = usePlant();
  const list = useFetched<MaintenanceEntry[]>(api(['maintenance']), { everyS: 30, news: alarmNews });
  const without = [...(drives?.values() ?? [])].filter(({ parts }) => parts.length === 0).map(({ name }) => name);
  const download = (
    <LinkButton icon="download" href={api(['maintenance', 'csv'])}>
      CSV
    </LinkButton>
  );
  return (
    <>
      <header class="page-head">
        <h1>Maintenance list</h1>
        <p class="hint">Every part of every drive, the one that is due first at the top</p>
      </header>
      <Panel title="Parts" hint={tally(list.data ?? [])} tools={download}>
        <Loaded from={list}>
          {(entries) =>
            entries.length > 0 ? (
              <Table
                label="Maintenance list"
                rows={entries}
                keyOf={({ drive, part }) => `${drive} ${part}`}
                columns={COLUMNS}
              />
            ) : (
              <Empty title="No parts are named">
                Name them under <code>parts</code> in the configuration to get their remaining life.
              </Empty>
            )
          }
        </Loaded>
      </Panel>
      <p class="hint">A part that is not rated can still wear out: keep to its maker's inspection intervals.</p>
      {without.length > 0 && <p class="hint">Not listed, since no part is named: {without.join('; ')}.</p>}
    </>
  );
}
