import type { VNode } from 'preact';
import type { JournalEntry } from '../../../../src/messages/alarm.js';
import { PRIORITIES } from '../../../../src/messages/priorities.js';
import { alarmGist, alarmTitle } from '../../assessment.js';
import { Button, LinkButton } from '../../controls/buttons.js';
import { Field } from '../../controls/dialog.js';
import { Empty, Loaded, Panel } from '../../controls/panel.js';
import { Prose } from '../../controls/prose.js';
import { Status } from '../../controls/status.js';
import { Table } from '../../controls/table.js';
import { dateTime, dayStartMs, words } from '../../format.js';
import { api } from '../../state/api.js';
import { useCell } from '../../state/cell.js';
import { changeQuery, link, place } from '../../state/place.js';
import { usePlant } from '../../state/plant.js';
import { useFetched } from '../../state/use-fetched.js';
import { DriveLink } from './list.js';

const PAGE_ENTRIES = 50;
const RAISINGS = ['raised', 'worsened', 'repeated'];

function What({ entry: { drive, alarm, action, time, message, user, note } }: { entry: JournalEntry }): VNode {
  const raising = RAISINGS.includes(action);
  const hasWaveform = usePlant().drives?.has(drive) && raising;
  return (
    <>
      {alarm && (
        <strong>
          {hasWaveform ? (
            <a href={link(['drives', drive, 'waveform'], { alarm, at: Date.parse(time) })} title="Show the waveform">
              {alarmTitle(alarm)}
            </a>
          ) : (
            alarmTitle(alarm)
          )}
        </strong>
      )}
      {(raising || !alarm) && (
        <p class={alarm ? 'hint' : ''}>
          <Prose text={alarm ? alarmGist({ alarm, message }) : message} />
        </p>
      )}
      {user && (
        <p class="hint">
          by {user}
          {note && ': '}
          {note && <q>{note}</q>}
        </p>
      )}
    </>
  );
}

export function JournalTable({ entries }: { entries: JournalEntry[] }): VNode {
  return (
    <Table
      label="Journal"
      rows={entries}
      keyOf={({ id }) => id}
      columns={[
        { title: 'Time', cell: ({ time }) => dateTime(time) },
        { title: 'Drive', cell: ({ drive }) => <DriveLink id={drive} /> },
        {
          title: 'Action',
          cell: ({ action, priority }) =>
            priority && RAISINGS.includes(action) ? (
              <Status tone={priority}>
                {words(action)}, {priority}
              </Status>
            ) : (
              words(action)
            ),
        },
        { title: 'What', kind: 'text', cell: (entry) => <What entry={entry} /> },
      ]}
    />
  );
}

export function Journal(): VNode {
  const plant = usePlant();
  const { drive, priority, text, from, to, before } = Object.fromEntries(useCell(place).query);
  const filter = { drive, priority, text, from: from && dayStartMs(from), to: to && dayStartMs(to, 1) };
  const fetched = useFetched<JournalEntry[]>(api(['journal'], { ...filter, before, limit: PAGE_ENTRIES + 1 }), {
    news: plant.alarmNews,
    everyS: 30,
  });
  const next = fetched.data?.[PAGE_ENTRIES];
  const bound = (name: string, value = ''): object => ({
    // Uncontrolled, since the page renders each second and would undo what is being typed.
    defaultValue: value,
    onChange: (event: Event) => changeQuery({ [name]: (event.target as HTMLInputElement).value, before: null }),
  });
  const options = (all: string, chosen: string | undefined, entries: string[][]): VNode[] =>
    [['', all], ...entries].map(([value, label]) => (
      <option key={value} value={value} selected={value === (chosen ?? '')}>
        {label}
      </option>
    ));
  const download = (
    <LinkButton icon="download" href={api(['journal', 'csv'], filter)}>
      CSV
    </LinkButton>
  );
  return (
    <Panel title="Journal" hint="Who did what and when, newest first" tools={download}>
      <div class="filters">
        <Field label="Drive">
          <select {...bound('drive')}>
            {options(
              'All drives',
              drive,
              Array.from(plant.drives?.values() ?? [], ({ id, name }) => [id, name]),
            )}
          </select>
        </Field>
        <Field label="Priority">
          <select {...bound('priority')}>
            {options(
              'Any',
              priority,
              PRIORITIES.map((name) => [name, words(name)]),
            )}
          </select>
        </Field>
        <Field label="From">
          <input type="date" {...bound('from', from)} />
        </Field>
        <Field label="To">
          <input type="date" {...bound('to', to)} />
        </Field>
        <Field label="Text">
          <input type="search" placeholder="In a message or note" maxLength={200} {...bound('text', text)} />
        </Field>
      </div>
      <Loaded from={fetched}>
        {(entries) =>
          entries.length > 0 ? (
            <JournalTable entries={entries.slice(0, PAGE_ENTRIES)} />
          ) : (
            <Empty
              title={Object.values(filter).some(Boolean) ? 'No entry passes these filters' : 'The journal is empty'}
            />
          )
        }
      </Loaded>
      {(before || next) && (
        <footer class="pager">
          <Button disabled={!before} onClick={() => changeQuery({ before: null })}>
            Newest
          </Button>
          <Button disabled={!next} onClick={() => changeQuery({ before: next && next.id + 1 })}>
            Older
          </Button>
        </footer>
      )}
    </Panel>
  );
}
