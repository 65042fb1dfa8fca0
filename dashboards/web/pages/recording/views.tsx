/** What the pages of a live drive show, for a stretch of a recording. */
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { LoadEvent } from '../../../../src/messages/event.js';
import type { StretchAnalysis, ViewedRecording } from '../../../../src/messages/view.js';
import { Empty, Facts, Panel } from '../../controls/panel.js';
import { Prose } from '../../controls/prose.js';
import { Status } from '../../controls/status.js';
import { Table, type TableColumn } from '../../controls/table.js';
import { capitalised, duration, elapsed, known, number, type TorqueUnit, torque, UNKNOWN } from '../../format.js';
import { link } from '../../state/place.js';
import { ExceedancePanel } from '../drive/exceedance.js';
import { FindingsPanel } from '../drive/findings.js';
import { Rainflow, TorqueAndSpeed, TorqueClasses } from '../drive/load.js';
import { PartPanel } from '../drive/part.js';
import { TrainPanel } from '../drive/train.js';
import { VibrationPanels } from '../drive/vibration.js';

export interface ViewProps {
  recording: ViewedRecording;
  analysis: StretchAnalysis;
  unit: TorqueUnit;
}

const LISTED_EVENTS = 200;
const LEAST_MARGIN_ROWS = 100;

/** A link that zooms to a moment. `atS` counts from the start of the stretch, as in the analysis. */
function Moment({ atS, lengthS = 0, of }: { atS: number; lengthS?: number; of: ViewProps }): VNode {
  const { intervalS, durationS } = of.recording;
  const startS = of.analysis.fromS + atS;
  const marginS = Math.max(lengthS / 2, LEAST_MARGIN_ROWS * intervalS);
  const [from, to] = [Math.max(0, startS - marginS), Math.min(durationS, startS + lengthS + marginS)];
  return (
    <a href={link([], { from: Math.floor(1000 * from), to: Math.ceil(1000 * to) })} onClick={() => scrollTo(0, 0)}>
      {elapsed(1000 * startS, 10_000 * intervalS)}
    </a>
  );
}

export function VerdictView(props: ViewProps): VNode {
  const { recording, analysis, unit } = props;
  const { validity, parts, warnings, samples, torque: seen, rainflow } = analysis;
  const { damageEquivalent } = rainflow;
  const figures: [string, string][] = [
    ['Mean torque', torque(seen.meanNm, unit)],
    ['RMS torque', torque(seen.rmsNm, unit)],
    ['Equivalent range', torque(rainflow.equivalentRangeNm, unit)],
    ['Samples used', number(samples.used)],
    ['Samples rejected', number(samples.rejected)],
  ];
  if (damageEquivalent)
    figures.push([`Damage-equivalent range, slope ${damageEquivalent.slope}`, torque(damageEquivalent.rangeNm, unit)]);
  return (
    <>
      <FindingsPanel
        drive=""
        validity={validity}
        when={({ atS }) => (
          <>
            worst at <Moment atS={atS} of={props} />
          </>
        )}
      />
      {warnings.length > 0 && (
        <Panel title="Warnings">
          <ul class="findings">
            {warnings.map((warning) => (
              <li key={warning}>
                <Prose text={warning} />
              </li>
            ))}
          </ul>
        </Panel>
      )}
      <TrainPanel parts={parts} train={props.analysis.train} />
      <div class="parts">
        {parts.map((part) => (
          <PartPanel key={part.id} part={part} recorded />
        ))}
      </div>
      {parts.length === 0 && (
        <Panel title="Parts">
          <Empty title="No part is named">
            Add <code>--part</code> or <code>--config</code> to the command, for limits, verdicts and life.
          </Empty>
        </Panel>
      )}
      <Panel title="More figures">
        <Facts rows={figures} />
      </Panel>
      {recording.files.map(({ extent, columns }) => (
        <Panel key={extent} title="How it was read" hint={extent}>
          <ul class="padded contents">
            {columns.map(([label, text]) => (
              <li key={text}>
                {capitalised(label)}: {text}
              </li>
            ))}
          </ul>
        </Panel>
      ))}
    </>
  );
}

export function LoadView({ analysis: { loadSpectrum, rainflowMatrix, load, parts }, unit }: ViewProps): VNode {
  return (
    <div class="pairs">
      <Panel title="Load spectrum">
        <TorqueClasses spectrum={loadSpectrum} unit={unit} by="timeS" equivalentNm={load.equivalentTorqueNm} />
      </Panel>
      <ExceedancePanel parts={parts} matrix={{ data: rainflowMatrix }} unit={unit} />
      <Panel title="Torque against speed" hint="Time in each class">
        <TorqueAndSpeed spectrum={loadSpectrum} unit={unit} />
      </Panel>
      <Panel title="Rainflow matrix" hint={`Ranges above ${torque(rainflowMatrix.gateNm)}`}>
        <Rainflow matrix={rainflowMatrix} unit={unit} />
      </Panel>
    </div>
  );
}

export function VibrationView({ analysis: { vibration, parts, train } }: ViewProps): VNode {
  return <VibrationPanels {...{ vibration, parts, train }} />;
}

/** A file does not say what machine it is of, so a quick rise of load is called a load step and not a roll bite. */
export function EventsView(props: ViewProps): VNode {
  const { analysis, unit } = props;
  const [sort, setSort] = useState('peak');
  const total = analysis.eventCounts.bite + analysis.eventCounts.overload;
  const hasSteps = analysis.eventCounts.bite > 0;
  const highest = analysis.events.toSorted((a, b) => Math.abs(b.peakNm) - Math.abs(a.peakNm)).slice(0, LISTED_EVENTS);
  const figure = (title: string, cell: (event: LoadEvent) => string): TableColumn<LoadEvent> => ({
    title,
    cell,
    kind: 'figure',
  });
  return (
    <Panel
      title="Load steps and overloads"
      hint={total > highest.length && `The highest ${highest.length} of ${number(total)}`}
    >
      {total === 0 ? (
        <Empty title="None was found in this stretch" />
      ) : (
        <Table
          label="Events"
          rows={sort === 'peak' ? highest : highest.toSorted((a, b) => b.startS - a.startS)}
          keyOf={({ kind, startS }) => `${kind} ${startS}`}
          sorted={sort}
          onSort={setSort}
          columns={[
            {
              title: 'Time',
              sort: 'time',
              cell: ({ startS, durationS }) => <Moment atS={startS} lengthS={durationS} of={props} />,
            },
            {
              title: 'Kind',
              cell: ({ kind }) => (kind === 'overload' ? <Status tone="failed">Overload</Status> : 'Load step'),
            },
            { ...figure('Peak', ({ peakNm }) => torque(peakNm, unit)), sort: 'peak' },
            hasSteps && figure('Steady', ({ steadyNm }) => torque(steadyNm, unit)),
            hasSteps &&
              figure('Peak ÷ steady', ({ taf, tafReliable }) =>
                known(taf) ? `${tafReliable ? '' : '≈ '}${taf.toFixed(2)}` : UNKNOWN,
              ),
            hasSteps && figure('Ringing, Hz', ({ ringingHz }) => number(ringingHz, 3)),
            figure('Duration', ({ durationS }) => duration(durationS)),
            figure('Energy, kJ', ({ energyKj }) => number(energyKj, 3)),
          ]}
        />
      )}
    </Panel>
  );
}
