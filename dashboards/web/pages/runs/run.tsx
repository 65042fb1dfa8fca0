/** One run, or two compared. */
import type { ComponentChildren, VNode } from 'preact';
import { alarmTitle, reasonInWords } from '../../../../src/alarms/titles.js';
import type { Run, RunDetails } from '../../../../src/messages/run.js';
import type { DriveSummary } from '../../../../src/messages/summary.js';
import { furthestFromZero } from '../../../../src/signal/peak.js';
import { TONE_OF_CHECK } from '../../assessment.js';
import { ElapsedTorque } from '../../charts/elapsed.js';
import type { Overlay } from '../../charts/overlay.js';
import { Choice, LinkButton } from '../../controls/buttons.js';
import { Empty, Loaded, OutOfDate, Panel } from '../../controls/panel.js';
import { Prose } from '../../controls/prose.js';
import { Flagged } from '../../controls/status.js';
import { Table } from '../../controls/table.js';
import {
  dateTime,
  duration,
  known,
  number,
  percent,
  type TorqueUnit,
  torque,
  torqueUnit,
  UNKNOWN,
  withUnit,
  words,
} from '../../format.js';
import { api } from '../../state/api.js';
import { useCell } from '../../state/cell.js';
import { changeQuery, place } from '../../state/place.js';
import { plant } from '../../state/plant.js';
import type { Slices } from '../../state/slices.js';
import { type Fetched, useFetched } from '../../state/use-fetched.js';
import { ExceedancePanel } from '../drive/exceedance.js';
import { Rainflow, TorqueClasses } from '../drive/load.js';
import { SpectrumPanels } from '../drive/vibration.js';
import { lengthS, peakNm, StopButton, tagsOf, Verdict } from './shared.js';

const REFRESH_S = 2;

type Row = [label: string, cell: (run: Run, summary: DriveSummary) => ComponentChildren];

function partRows(runs: Run[], drive: string): Row[] {
  const rows = runs.flatMap((run): Row[] => [
    ...(run.drives[drive]?.parts ?? []).flatMap(({ id, checks }) =>
      checks
        .filter(({ rule }) => !run.results[drive].cost.some((cost) => cost.rule === rule))
        .map(
          ({ rule }): Row => [
            `${id}: ${words(rule).toLowerCase()}`,
            (_, { parts }) => {
              const check = parts.find((part) => part.id === id)?.checks.find((each) => each.rule === rule);
              return (
                <Flagged tone={check && TONE_OF_CHECK[check.status]}>
                  {known(check?.utilisation) ? `${percent(check.utilisation)} of limit` : 'not rated'}
                </Flagged>
              );
            },
          ],
        ),
    ),
    ...(run.results[drive]?.cost ?? []).map(
      ({ part, rule, title }): Row => [
        `${part}: ${title} used`,
        ({ results }) => {
          const used = results[drive].cost.find((cost) => cost.part === part && cost.rule === rule)?.used;
          return known(used) ? withUnit(String(Number((100 * used).toPrecision(3))), '%') : UNKNOWN;
        },
      ],
    ),
  ]);
  return [...new Map(rows)];
}

function Figures({ runs, drive, unit }: { runs: Run[]; drive: string; unit: TorqueUnit }): VNode {
  const rows: Row[] = [
    ['Verdict', (run) => <Verdict run={run} drive={drive} />],
    ['Started', ({ from }) => dateTime(from)],
    ['Length', (run) => duration(lengthS(run))],
    ['Measured', (_, { coveredS }) => duration(coveredS)],
    ['Gaps', (_, { gapS }) => duration(gapS)],
    ['Peak torque', (_, summary) => torque(furthestFromZero(summary.torque), unit)],
    ['Torque from, to', (_, { torque: seen }) => `${torque(seen.minNm, unit)} to ${torque(seen.maxNm, unit)}`],
    ['Equivalent torque', (_, { load }) => torque(load.equivalentTorqueNm, unit)],
    ['Equivalent speed', (_, { load }) => withUnit(number(load.equivalentSpeedRpm), 'rpm')],
    ['Load cycles', (_, { rainflow }) => number(rainflow.cycles)],
    ...partRows(runs, drive),
  ];
  return (
    <Table
      label="Figures"
      rows={rows}
      keyOf={([label]) => label}
      columns={[
        { title: 'Figure', cell: ([label]) => <span class="wraps">{label}</span> },
        ...runs.map((run) => ({
          title: `Run ${run.id}`,
          kind: 'figure' as const,
          cell: ([, cell]: Row) => (run.drives[drive] ? cell(run, run.drives[drive]) : UNKNOWN),
        })),
      ]}
    />
  );
}

function About({ run, drive }: { run: Run; drive: string }): VNode {
  const { reasons = [], notJudged = [], csv = 'none' } = run.results[drive] ?? {};
  const tools = run.to ? (
    <>
      <LinkButton icon="download" href={api(['runs', run.id, 'report'])}>
        Report
      </LinkButton>
      {csv !== 'none' && (
        <LinkButton icon="download" href={api(['runs', run.id, 'drives', drive, 'csv'])}>
          {csv === 'cut' ? 'CSV, cut short' : 'CSV'}
        </LinkButton>
      )}
    </>
  ) : (
    <StopButton run={run} />
  );
  return (
    <Panel
      title={`Run ${run.id}: ${run.name}`}
      hint={[run.user ? `by ${run.user}` : 'by its channel', ...tagsOf(run)].join(' · ')}
      tools={tools}
    >
      <ul class="padded contents">
        {reasons.map((reason) => (
          <li key={reason}>
            <Prose text={reasonInWords(reason)} />
          </li>
        ))}
        {reasons.length === 0 && run.drives[drive] && <li>No rule and no threshold was broken.</li>}
        {notJudged.length > 0 && <li>Not judged: {notJudged.map(alarmTitle).join(', ')}.</li>}
        {!run.drives[drive] && <li>It has no figures of {plant.value.nameOf(drive)}.</li>}
      </ul>
    </Panel>
  );
}

function slicesOfRun({ trace: { stepS, minNm, maxNm } }: RunDetails): Slices {
  return { timeMs: maxNm.map((_, i) => 1000 * i * stepS), minNm, maxNm, speedRpm: [] };
}

interface Drawn {
  name: string;
  summary: DriveSummary;
  details: RunDetails;
}

/** The second run is laid over the first. Only their maps stand side by side. */
function Plots({ drawn, unit }: { drawn: Drawn[]; unit: TorqueUnit }): VNode {
  const [{ name, summary, details }, second] = drawn;
  const overlay = <T,>(pick: (from: RunDetails) => T): Overlay<T> | undefined =>
    second && { names: [name, second.name], data: pick(second.details) };
  return (
    <>
      <Panel title="Torque" hint="From the lowest sample to the highest. Drag to zoom">
        {drawn.some((each) => each.details.trace.maxNm.length > 0) ? (
          <ElapsedTorque
            since="the start of the run"
            slices={slicesOfRun(details)}
            overlay={overlay(slicesOfRun)}
            unit={unit}
          />
        ) : (
          <Empty title="No sample has come" />
        )}
      </Panel>
      <div class="pairs">
        <Panel title="Load spectrum">
          <TorqueClasses
            spectrum={details.loadSpectrum}
            overlay={overlay(({ loadSpectrum }) => loadSpectrum)}
            unit={unit}
            by="timeS"
            equivalentNm={summary.load.equivalentTorqueNm}
          />
        </Panel>
        <ExceedancePanel
          parts={summary.parts}
          matrix={{ data: details.rainflowMatrix }}
          overlay={overlay(({ rainflowMatrix }) => rainflowMatrix)}
          unit={unit}
        />
        <SpectrumPanels vibration={details.vibration} overlay={overlay(({ vibration }) => vibration)} />
        {drawn.map((each) => (
          <Panel key={each.name} title="Rainflow matrix" hint={each.name}>
            <Rainflow
              matrix={each.details.rainflowMatrix}
              beside={drawn.find((other) => other !== each)?.details.rainflowMatrix}
              unit={unit}
            />
          </Panel>
        ))}
      </div>
    </>
  );
}

function useDetails(run: Run | undefined, drive: string): Fetched<RunDetails> {
  const url = run?.drives[drive] ? api(['runs', run.id, 'drives', drive]) : null;
  return useFetched<RunDetails>(url, { everyS: run?.to ? undefined : REFRESH_S });
}

function Compared({ runs }: { runs: Run[] }): VNode {
  const drives = [...new Set(runs.flatMap((run) => Object.keys(run.drives)))];
  const drive = useCell(place).query.get('drive') ?? drives[0];
  const details = [useDetails(runs[0], drive), useDetails(runs[1], drive)];
  const summaries = runs.flatMap((run) => run.drives[drive] ?? []);
  const unit = torqueUnit(peakNm(summaries) ?? 0);
  const drawn = runs.flatMap((run, i): Drawn[] => {
    const { data } = details[i];
    return data ? [{ name: `Run ${run.id}`, summary: run.drives[drive], details: data }] : [];
  });
  const choice = drives.length > 1 && (
    <Choice
      label="Drive"
      options={drives.map((id) => [id, plant.value.nameOf(id)])}
      chosen={drive}
      onChoose={(id) => changeQuery({ drive: id })}
    />
  );
  return (
    <>
      <header class="page-head">
        <h1>{runs.length > 1 ? `Runs ${runs[0].id} and ${runs[1].id}` : `Run ${runs[0].id}`}</h1>
        {runs.length === 1 && <Verdict run={runs[0]} />}
        <div class="tools">{choice}</div>
      </header>
      <div class={runs.length > 1 ? 'pairs' : ''}>
        {runs.map((run) => (
          <About key={run.id} run={run} drive={drive} />
        ))}
      </div>
      <OutOfDate from={details.find(({ error }) => error) ?? {}} />
      {drawn.length > 0 && <Plots drawn={drawn} unit={unit} />}
      <Panel title="Figures" hint={plant.value.nameOf(drive)}>
        <Figures {...{ runs, drive, unit }} />
      </Panel>
    </>
  );
}

export function RunPage({ id }: { id: string }): VNode {
  const otherId = useCell(place).query.get('with');
  const run = useFetched<Run>(api(['runs', id]), { everyS: REFRESH_S });
  const other = useFetched<Run>(otherId && api(['runs', otherId]), { everyS: REFRESH_S });
  return (
    <Loaded from={run}>
      {(first) =>
        otherId ? (
          <Loaded from={other}>{(second) => <Compared runs={[first, second]} />}</Loaded>
        ) : (
          <Compared runs={[first]} />
        )
      }
    </Loaded>
  );
}
