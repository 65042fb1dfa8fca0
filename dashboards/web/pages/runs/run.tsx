/** One run, or two side by side. */
import type { ComponentChildren, VNode } from 'preact';
import type { Run, RunDetails } from '../../../../src/messages/run.js';
import type { DriveSummary } from '../../../../src/messages/summary.js';
import { extent, roomy } from '../../charts/axes.js';
import { Chart } from '../../charts/chart.js';
import { Choice, LinkButton } from '../../controls/buttons.js';
import { Empty, Loaded, Panel } from '../../controls/panel.js';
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
import { type Fetched, useFetched } from '../../state/use-fetched.js';
import { Rainflow, TorqueClasses } from '../drive/load.js';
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
                <Flagged tone={check?.ok === false ? 'high' : 'normal'}>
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
    ['Highest torque', (_, summary) => torque(summary.torque.maxNm, unit)],
    ['Lowest torque', (_, summary) => torque(summary.torque.minNm, unit)],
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
          <li key={reason}>{reason}</li>
        ))}
        {reasons.length === 0 && run.drives[drive] && <li>No rule and no threshold was broken.</li>}
        {notJudged.length > 0 && <li>Not judged: {notJudged.join(', ')}.</li>}
        {!run.drives[drive] && <li>It has no figures of {drive}.</li>}
      </ul>
    </Panel>
  );
}

/** Both runs have the same axes, so that they can be compared by eye. */
function Trace({
  trace: { stepS, minNm, maxNm },
  summaries,
  unit,
}: Pick<RunDetails, 'trace'> & { summaries: DriveSummary[]; unit: TorqueUnit }): VNode {
  if (maxNm.length === 0) return <Empty title="No sample has come" />;
  const times = maxNm.map((_, i) => i * stepS);
  const ends = extent(summaries.flatMap((summary) => [0, summary.torque.minNm, summary.torque.maxNm]));
  return (
    <div class="charts">
      <Chart
        label="Torque, from the lowest sample to the highest"
        height={220}
        x={{ label: 'Time, s', span: [0, Math.max(stepS, ...summaries.map(({ coveredS, gapS }) => coveredS + gapS))] }}
        y={{ label: `Torque, ${unit.name}`, factor: unit.factor, span: roomy(ends) }}
        data={() => ({ 'time [s]': times, 'lowest torque [Nm]': minNm, 'highest torque [Nm]': maxNm })}
        tip={(atS) => {
          const i = Math.round(atS / stepS);
          return {
            title: duration(i * stepS),
            rows: [
              ['Highest', torque(maxNm[i], unit)],
              ['Lowest', torque(minNm[i], unit)],
            ],
          };
        }}
        draw={(canvas) =>
          canvas.band(times, maxNm, minNm, { colour: canvas.palette.trace }, canvas.palette['trace-fill'])
        }
      />
    </div>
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
  const charts: [title: string, chart: (details: RunDetails, summary: DriveSummary) => VNode][] = [
    ['Torque', ({ trace }) => <Trace {...{ trace, summaries, unit }} />],
    [
      'Load spectrum',
      ({ loadSpectrum }, { load }) => (
        <TorqueClasses spectrum={loadSpectrum} unit={unit} by="timeS" equivalentNm={load.equivalentTorqueNm} />
      ),
    ],
    ['Rainflow matrix', ({ rainflowMatrix }) => <Rainflow matrix={rainflowMatrix} unit={unit} />],
  ];
  const choice = drives.length > 1 && (
    <Choice
      label="Drive"
      options={drives.map((id) => [id, id])}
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
      <div class={runs.length > 1 ? '' : 'pairs'}>
        <Panel title="Figures" hint={drive}>
          <Figures {...{ runs, drive, unit }} />
        </Panel>
        {runs.length === 1 && panels(charts)}
      </div>
      {runs.length > 1 && <div class="pairs">{panels(charts)}</div>}
    </>
  );

  function panels(kinds: typeof charts): VNode[] {
    return kinds.flatMap(([title, chart]) =>
      runs.map((run, i) => (
        <Panel key={`${title} ${run.id}`} title={title} hint={`Run ${run.id}`}>
          {run.drives[drive] ? (
            <Loaded from={details[i]}>{(data) => chart(data, run.drives[drive])}</Loaded>
          ) : (
            <Empty title={`It has no figures of ${drive}`} />
          )}
        </Panel>
      )),
    );
  }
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
