import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Run } from '../../../../src/messages/run.js';
import { Button, Choice, LinkButton } from '../../controls/buttons.js';
import { type Entered, Field, FormDialog, tell } from '../../controls/dialog.js';
import { NameField, OperateButton } from '../../controls/operate.js';
import { Empty, Loaded, Panel } from '../../controls/panel.js';
import { Table } from '../../controls/table.js';
import { dateTime, duration, torque } from '../../format.js';
import { api, post, userName } from '../../state/api.js';
import { useCell } from '../../state/cell.js';
import { changeQuery, link, place } from '../../state/place.js';
import { plant, usePlant } from '../../state/plant.js';
import { useFetched } from '../../state/use-fetched.js';
import { lengthS, peakNm, StopButton, tagsOf, Verdict } from './shared.js';

const PAGE = 25;

function StartDialog(): VNode {
  const drives = [...(usePlant().drives?.values() ?? [])].filter(({ withoutTorque }) => !withoutTorque);
  async function start(entered: Entered): Promise<void> {
    userName.set(entered('user') ?? '');
    const drive = entered('drive');
    const tags = entered('tags')
      ?.split(',')
      .map((tag) => tag.trim())
      .filter(Boolean);
    const { id } = await post<Run>(api(['runs']), { name: entered('name'), drives: drive && [drive], tags });
    tell(`Run ${id} has started`);
  }
  return (
    <FormDialog title="Start a run" verb="Start" onSubmit={start}>
      <Field label="Name of the run">
        <input name="name" required maxLength={200} autocomplete="off" />
      </Field>
      <Field label="Drives">
        <select name="drive">
          <option value="">All drives</option>
          {drives.map(({ id, name }) => (
            <option key={id} value={id}>
              {name}
            </option>
          ))}
        </select>
      </Field>
      <Field label="Tags" hint="optional, with commas between them">
        <input name="tags" autocomplete="off" />
      </Field>
      <NameField />
    </FormDialog>
  );
}

export function RunList(): VNode {
  const { text = '', verdict = '', before } = Object.fromEntries(useCell(place).query);
  const runs = useFetched<Run[]>(api(['runs'], { text, verdict, before, limit: PAGE }), { everyS: 3 });
  const [picked, setPicked] = useState<number[]>([]);
  const pick = (id: number): void =>
    setPicked(picked.includes(id) ? picked.filter((each) => each !== id) : [...picked, id].slice(-2));
  const [first, second] = picked.toSorted((a, b) => a - b);
  const last = runs.data?.[PAGE - 1];
  const tools = (
    <>
      <input
        type="search"
        class="search"
        aria-label="Search names and tags"
        placeholder="Name or tag"
        defaultValue={text}
        onChange={({ currentTarget }) => changeQuery({ text: currentTarget.value.trim(), before: null })}
      />
      <Choice
        label="Verdict"
        options={[
          ['', 'All'],
          ['pass', 'Passed'],
          ['fail', 'Failed'],
          ['inconclusive', 'Inconclusive'],
        ]}
        chosen={verdict}
        onChoose={(chosen) => changeQuery({ verdict: chosen, before: null })}
      />
      {second && (
        <LinkButton href={link(['runs', first], { with: second })}>
          Compare {first} and {second}
        </LinkButton>
      )}
    </>
  );
  return (
    <>
      <header class="page-head">
        <h1>Runs</h1>
        <div class="tools">
          <OperateButton icon="play" primary dialog={() => <StartDialog />}>
            Start a run
          </OperateButton>
        </div>
      </header>
      <Panel title="Test runs" hint="Tick two to compare them" tools={tools}>
        <Loaded from={runs}>
          {(rows) =>
            rows.length === 0 ? (
              <Empty title={text || verdict ? 'No run fits' : 'There has been no run yet'}>
                A run has the figures of its own samples, and a verdict.
              </Empty>
            ) : (
              <Table
                label="Runs"
                rows={rows}
                keyOf={({ id }) => id}
                columns={[
                  {
                    title: 'No.',
                    cell: ({ id }) => (
                      <label class="tick">
                        <input type="checkbox" checked={picked.includes(id)} onChange={() => pick(id)} /> {id}
                      </label>
                    ),
                  },
                  {
                    title: 'Name',
                    kind: 'text',
                    cell: (run) => (
                      <>
                        <a href={link(['runs', run.id])}>{run.name}</a>
                        <p class="hint">
                          {[...Object.keys(run.drives).map((id) => plant.value.nameOf(id)), ...tagsOf(run)].join(' · ')}
                        </p>
                      </>
                    ),
                  },
                  { title: 'Started', cell: ({ from }) => dateTime(from) },
                  { title: 'Length', kind: 'figure', cell: (run) => duration(lengthS(run)) },
                  { title: 'Peak', kind: 'figure', cell: ({ drives }) => torque(peakNm(Object.values(drives))) },
                  { title: 'Verdict', cell: (run) => (run.to ? <Verdict run={run} /> : <StopButton run={run} />) },
                ]}
              />
            )
          }
        </Loaded>
        {(before || last) && (
          <div class="pager">
            <Button disabled={!before} onClick={() => changeQuery({ before: null })}>
              Newest
            </Button>
            <Button disabled={!last} onClick={() => changeQuery({ before: last?.id })}>
              Older
            </Button>
          </div>
        )}
      </Panel>
    </>
  );
}
