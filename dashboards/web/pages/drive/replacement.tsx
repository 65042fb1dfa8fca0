import type { VNode } from 'preact';
import type { Fitting, PartReplacement, PartSummary } from '../../../../src/messages/part.js';
import { TONE_OF_CHECK } from '../../assessment.js';
import { type Entered, Field } from '../../controls/dialog.js';
import { OperateButton, OperationDialog } from '../../controls/operate.js';
import { Facts, OutOfDate, Panel } from '../../controls/panel.js';
import { Status } from '../../controls/status.js';
import { Table } from '../../controls/table.js';
import { capitalised, date, dateTime, dayStartMs, percent, UNKNOWN } from '../../format.js';
import { api, post } from '../../state/api.js';
import { type Drive, plant } from '../../state/plant.js';
import { useFetched } from '../../state/use-fetched.js';
import { STATUS_TEXT } from './part.js';

type OfPart = { drive: Drive; part: PartSummary };

function ReplaceDialog({ drive, part, what }: OfPart & { what: 'part' | 'bearings' }): VNode {
  const today = date(plant.value.nowMs());
  const subject = what === 'part' ? part.id : `the bearings of ${part.id}`;
  async function replace(entered: Entered): Promise<string> {
    const share = (name: string): number | undefined =>
      entered(name) === undefined ? undefined : Number(entered(name)) / 100;
    const day = entered('date') ?? today;
    await post(api(['drives', drive.id, 'parts', part.id, 'replace']), {
      what,
      date: day === today ? undefined : new Date(dayStartMs(day)).toISOString(),
      serial: entered('serial'),
      note: entered('note'),
      bearingLifeConsumed: share('bearingLife'),
      fatigueConsumed: share('fatigue'),
    });
    return `The replacement of ${subject} is on record`;
  }
  const used = (label: string, name: string): VNode => (
    <Field label={`${label} used, %`} hint="if not new">
      <input name={name} type="number" min={0} max={100} step="any" />
    </Field>
  );
  return (
    <OperationDialog title={`Replace ${subject}`} verb="Record the replacement" perform={replace}>
      <p>
        {what === 'part'
          ? 'Its life and its worst values start again.'
          : 'Bearing life starts again; fatigue of the shaft is kept.'}{' '}
        The old record stays in the history. This cannot be undone.
      </p>
      <div class="field-pair">
        <Field label="Serial number" hint="optional">
          <input name="serial" maxLength={100} autocomplete="off" />
        </Field>
        <Field label="Date">
          <input name="date" type="date" defaultValue={today} max={today} required />
        </Field>
        {part.bearingLife && used('Bearing life', 'bearingLife')}
        {(part.fatigue ?? part.gear) && what === 'part' && used('Fatigue life', 'fatigue')}
      </div>
    </OperationDialog>
  );
}

function InspectDialog({ drive, part }: OfPart): VNode {
  async function inspect(entered: Entered): Promise<string> {
    await post(api(['drives', drive.id, 'parts', part.id, 'inspect']), { note: entered('note') });
    return `The inspection of ${part.id} is on record`;
  }
  return (
    <OperationDialog title={`${part.id} was found sound`} verb="Record the inspection" note="" perform={inspect}>
      <p>
        Its worst values start again, and the life that it has used stays. Note what was checked. This cannot be undone.
      </p>
    </OperationDialog>
  );
}

function fittingText(fitting: Fitting | null): string {
  return fitting ? date(fitting.date) + (fitting.serial ? `, no. ${fitting.serial}` : '') : 'not recorded';
}

export function ReplacementPanel({ drive, part }: OfPart): VNode {
  const history = useFetched<PartReplacement[]>(api(['drives', drive.id, 'parts', part.id, 'history']), {
    news: part.fitted?.date,
  });
  const tools = (
    <>
      <OperateButton dialog={() => <InspectDialog {...{ drive, part }} />}>Found sound</OperateButton>
      {part.bearingLife && part.family !== 'rolling-bearing' && (
        <OperateButton dialog={() => <ReplaceDialog {...{ drive, part }} what="bearings" />}>
          Replace bearings
        </OperateButton>
      )}
      <OperateButton dialog={() => <ReplaceDialog {...{ drive, part }} what="part" />}>Replace part</OperateButton>
    </>
  );
  const rows: [string, string][] = [['Fitted', fittingText(part.fitted)]];
  if (part.inspected) rows.push(['Found sound', `${date(part.inspected.time)}, by ${part.inspected.user}`]);
  if (part.bearingLife) {
    rows.push(
      ['Bearings fitted', fittingText(part.bearingsFitted ?? part.fitted)],
      ['Bearing life used', percent(part.bearingLife.consumed)],
    );
  }
  if (part.fatigue) rows.push(['Fatigue life used', percent(part.fatigue.consumed)]);
  for (const { title, consumed } of part.otherLives ?? []) rows.push([`${capitalised(title)} used`, percent(consumed)]);
  return (
    <Panel
      title={part.id}
      hint={
        <>
          {part.model} <Status tone={TONE_OF_CHECK[part.status]}>{STATUS_TEXT[part.status]}</Status>
        </>
      }
      tools={tools}
    >
      <Facts rows={rows} />
      {part.changes.map(({ setting, from, to, time }) => (
        <p key={`${setting} ${time}`} class="status-line hint">
          {time && `${dateTime(time)}: `}
          {setting} was changed from {from ?? 'none'} to {to ?? 'none'} in the configuration. Life used until then was
          kept.
        </p>
      ))}
      <OutOfDate from={history} />
      {history.data?.[0] && (
        <Table
          label={`Replacements of ${part.id}`}
          rows={history.data}
          keyOf={({ id }) => id}
          columns={[
            { title: 'Replaced', cell: (row) => date(row.date) },
            { title: 'What', cell: ({ what }) => (what === 'part' ? 'Whole part' : 'Bearings') },
            { title: 'New serial number', cell: ({ serial }) => serial ?? UNKNOWN },
            { title: 'By', cell: ({ user }) => user },
            {
              title: 'The old one',
              kind: 'text',
              cell: ({ removed: { model, bearingLife, fatigue }, note }) => (
                <>
                  {model}
                  {bearingLife && `, ${percent(bearingLife.consumed)} of bearing life used`}
                  {fatigue && `, ${percent(fatigue.consumed)} of fatigue life used`}
                  {note && (
                    <p class="hint">
                      <q>{note}</q>
                    </p>
                  )}
                </>
              ),
            },
          ]}
        />
      )}
    </Panel>
  );
}
