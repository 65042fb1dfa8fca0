import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Correction, CorrectionAnswer } from '../../../../src/messages/correction.js';
import { Choice } from '../../controls/buttons.js';
import { Field } from '../../controls/dialog.js';
import { MomentField } from '../../controls/moment-field.js';
import { OperateButton, OperationDialog } from '../../controls/operate.js';
import { Empty, Loaded, Panel } from '../../controls/panel.js';
import { Table } from '../../controls/table.js';
import { capitalised, dateTime, duration, number, quantity } from '../../format.js';
import { api, post, send } from '../../state/api.js';
import { plant } from '../../state/plant.js';
import { useFetched } from '../../state/use-fetched.js';

/** A preview is asked for once the typing has paused for this long. */
const TYPING_MS = 400;
/** With the time that a wrong clock dated ahead. */
const EVERYTHING = { from: 0, to: Date.UTC(9999, 0) };
/** A spike is one or two samples, and none is slower than this. */
const SPIKE_MS = 40;

const second = (timeMs: number): number => 1000 * Math.floor(timeMs / 1000);

function periodText({ from, to }: Pick<Correction, 'from' | 'to'>): string {
  return `${Date.parse(from) === 0 ? 'the start' : dateTime(from)} to ${dateTime(to)}`;
}

function Changes({ changes }: Pick<Correction, 'changes'>): VNode {
  const shown = (value: number | null, unit: string): string =>
    unit === 's' ? duration(value) : quantity(value, unit);
  if (changes.length === 0) return <p>None of the main figures changes.</p>;
  return (
    <Table
      label="Figures before and after"
      rows={changes}
      keyOf={({ figure }) => figure}
      columns={[
        { title: 'Figure', cell: ({ figure }) => <span class="wraps">{capitalised(figure)}</span> },
        { title: 'Before', kind: 'figure', cell: ({ before, unit }) => shown(before, unit) },
        { title: 'After', kind: 'figure', cell: ({ after, unit }) => shown(after, unit) },
      ]}
    />
  );
}

/** What a request would do. `body` is null while it is not whole. */
function Preview({ method, url, body }: { method: 'POST' | 'DELETE'; url: string; body: object | null }): VNode {
  const asked = JSON.stringify(body);
  const [{ of, answer, error }, setState] = useState<{ of?: string; answer?: CorrectionAnswer; error?: string }>({});
  useEffect(() => {
    if (!body) return undefined;
    const timer = setTimeout(() => {
      send<CorrectionAnswer>(method, url, { ...body, preview: true }).then(
        (answer) => setState({ of: asked, answer }),
        ({ message }: Error) => setState({ of: asked, error: message }),
      );
    }, TYPING_MS);
    return () => clearTimeout(timer);
  }, [asked]);
  if (!body) return <p class="hint">The figures before and after will show here.</p>;
  if (of !== asked) return <p class="hint">Working out the figures…</p>;
  if (!answer) return <p role="status">{error}</p>;
  return (
    <div class="preview" role="status">
      <p>From {periodText(answer)}:</p>
      <Changes changes={answer.changes} />
      <p class="hint">{answer.remarks.join(' ')}</p>
    </div>
  );
}

interface Proposal {
  title: string;
  from: number;
  to: number;
  note?: string;
  /** Says what a strike of just this period is for. Without it, the period and the kind can be chosen. */
  purpose?: string;
}

function CorrectionDialog({ drive, title, note, purpose, ...period }: Proposal & { drive: string }): VNode {
  const [chosen, choose] = useState({ kind: 'strike' as Correction['kind'], ...period, factor: Number.NaN });
  const { kind, from, to, factor } = chosen;
  const url = api(['drives', drive, 'corrections']);
  const body = { kind, from, to, ...(kind === 'rescale' && { factor }) };
  const isWhole = from < to && (kind === 'strike' || factor > 0);
  return (
    <OperationDialog
      title={title}
      verb={capitalised(kind)}
      note={note ?? ''}
      perform={async (entered) =>
        `Correction ${(await post<Correction>(url, { ...body, note: entered('note') })).id} is in force`
      }
    >
      <p>{purpose ?? 'A struck period becomes a gap. A rescaled one has its torque multiplied.'} It can be undone.</p>
      {!purpose && (
        <>
          <Choice
            label="Correction"
            options={[
              ['strike', 'Strike'],
              ['rescale', 'Rescale'],
            ]}
            chosen={kind}
            onChoose={(kind) => choose({ ...chosen, kind })}
          />
          <div class="field-pair moments">
            <MomentField label="From" timeMs={period.from} onChange={(from) => choose({ ...chosen, from })} />
            <MomentField label="To" timeMs={period.to} onChange={(to) => choose({ ...chosen, to })} />
          </div>
          {kind === 'rescale' && (
            <Field label="Factor" hint="the right torque divided by the measured one">
              <input
                type="number"
                step="any"
                min={0}
                required
                onInput={({ currentTarget }) => choose({ ...chosen, factor: currentTarget.valueAsNumber })}
              />
            </Field>
          )}
        </>
      )}
      <Preview method="POST" url={url} body={isWhole ? body : null} />
    </OperationDialog>
  );
}

function UndoDialog({ correction: { drive, id } }: { correction: Correction }): VNode {
  const url = api(['drives', drive, 'corrections', id]);
  return (
    <OperationDialog
      title={`Undo correction ${id}`}
      verb="Undo"
      perform={(entered) => post(url, { note: entered('note') }, 'DELETE').then(() => `Correction ${id} is undone`)}
    >
      <Preview method="DELETE" url={url} body={{}} />
    </OperationDialog>
  );
}

export function StrikeSpikeButton({ drive, time }: { drive: string; time: string }): VNode {
  const proposal = {
    title: 'Strike the spike',
    purpose: 'Its second becomes a gap. Do this only if you know that the shaft did not carry that torque.',
    note: `The spike at ${dateTime(time, true)} was a fault of the signal`,
    ...{ from: Date.parse(time), to: Date.parse(time) + SPIKE_MS },
  };
  return (
    <OperateButton dialog={() => <CorrectionDialog drive={drive} {...proposal} />}>Strike this spike</OperateButton>
  );
}

export function CorrectionsPanel({ drive }: { drive: string }): VNode {
  const corrections = useFetched<Correction[]>(api(['drives', drive, 'corrections']), { everyS: 30 });
  function ofLastMinute(): VNode {
    const to = second(plant.value.nowMs());
    return <CorrectionDialog drive={drive} title="Correct a period" from={to - 60_000} to={to} />;
  }
  const purpose = 'All that has been measured so far becomes a gap, as after commissioning.';
  const tools = (
    <>
      <OperateButton dialog={ofLastMinute}>Correct a period</OperateButton>
      <OperateButton
        dialog={() => <CorrectionDialog drive={drive} title="Start again" purpose={purpose} {...EVERYTHING} />}
      >
        Start again
      </OperateButton>
    </>
  );
  return (
    <Panel title="Corrections" hint="What was measured is kept" tools={tools}>
      <Loaded from={corrections}>
        {(rows) =>
          rows.length === 0 ? (
            <Empty title="Every figure is as it was measured" />
          ) : (
            <Table
              label="Corrections"
              rows={rows}
              keyOf={({ id }) => id}
              columns={[
                { title: 'No.', cell: ({ id }) => id },
                {
                  title: 'Correction',
                  cell: ({ factor }) => (factor === null ? 'Struck' : `Torque × ${number(factor, 7)}`),
                },
                {
                  title: 'Period',
                  kind: 'text',
                  cell: (row) => (
                    <>
                      {capitalised(periodText(row))}
                      <p class="hint">
                        by {row.user}, {dateTime(row.time)}: <q>{row.note}</q>
                      </p>
                    </>
                  ),
                },
                {
                  title: 'Action',
                  cell: (row) => <OperateButton dialog={() => <UndoDialog correction={row} />}>Undo</OperateButton>,
                },
              ]}
            />
          )
        }
      </Loaded>
    </Panel>
  );
}
