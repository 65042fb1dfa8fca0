import type { VNode } from 'preact';
import type { EventList, PassTrend } from '../../../../src/messages/event.js';
import { torqueSizeNm } from '../../assessment.js';
import type { AxisRange } from '../../charts/axes.js';
import { Button, Choice } from '../../controls/buttons.js';
import { Icon } from '../../controls/icon.js';
import { Empty, Loaded, Panel } from '../../controls/panel.js';
import { Status } from '../../controls/status.js';
import { Table, type TableColumn } from '../../controls/table.js';
import { dateTime, duration, type Figure, known, number, steady, torqueUnit, UNKNOWN } from '../../format.js';
import { api } from '../../state/api.js';
import { useCell } from '../../state/cell.js';
import { changeQuery, link, place } from '../../state/place.js';
import { type Drive, usePlant } from '../../state/plant.js';
import { useFetched } from '../../state/use-fetched.js';
import { PassTrends } from './pass-trends.js';
import { PERIODS, periodOf } from './periods.js';

const PAGE_EVENTS = 25;

type Event = EventList['events'][number];

function Taf({ event: { taf, tafReliable }, limit }: { event: Event; limit?: number }): VNode {
  if (!known(taf)) return <span>{UNKNOWN}</span>;
  if (!tafReliable)
    return <span title="Unreliable: the signal was too slow or too noisy to show the peak">≈ {taf.toFixed(2)}</span>;
  return limit !== undefined && taf > limit ? (
    <Status tone="medium">{taf.toFixed(2)}</Status>
  ) : (
    <span>{taf.toFixed(2)}</span>
  );
}

function columnsOf(drive: Drive, tafLimit?: number): (TableColumn<Event> | false)[] {
  const sizeNm = torqueSizeNm(drive);
  const unit = torqueUnit(sizeNm);
  const figure = (title: string, cell: TableColumn<Event>['cell'], sort?: string): TableColumn<Event> => ({
    title,
    cell,
    sort,
    kind: 'figure',
  });
  const inUnit = (torqueNm: Figure): string => steady(torqueNm && torqueNm / unit.factor, sizeNm / unit.factor);
  const cost = (title: string, of: 'bearingLife' | 'fatigue'): TableColumn<Event> | false =>
    drive.parts.some((part) => part[of]) &&
    figure(
      `${title}, ppm`,
      ({ wear }) => {
        const millionths = 1e6 * Math.max(...wear.flatMap((entry) => entry[of] ?? []));
        if (!known(millionths)) return UNKNOWN;
        return millionths < 0.001 ? '< 0.001' : millionths < 100 ? millionths.toFixed(3) : number(millionths, 3);
      },
      of,
    );
  return [
    { title: 'Time', sort: 'time', cell: ({ time }) => dateTime(time) },
    {
      title: 'Kind',
      cell: ({ kind, complete }) =>
        kind === 'overload' ? <Status tone="high">Overload</Status> : complete ? 'Pass' : 'Pass, cut short',
    },
    figure(`Peak, ${unit.name}`, ({ peakNm }) => inUnit(peakNm), 'peak'),
    figure(`Steady, ${unit.name}`, ({ steadyNm }) => inUnit(steadyNm)),
    figure('TAF', (event) => <Taf event={event} limit={tafLimit} />, 'taf'),
    figure('Ringing, Hz', ({ ringingHz }) => ringingHz?.toFixed(1) ?? UNKNOWN),
    figure('Duration', ({ durationS }) => duration(durationS)),
    figure('Energy, kJ', ({ energyKj }) => number(energyKj, 3), 'energy'),
    cost('Bearing life', 'bearingLife'),
    cost('Fatigue', 'fatigue'),
    {
      title: '',
      cell: ({ waveform }) =>
        waveform !== null && (
          <a class="icon-link" href={link(['drives', drive.id, 'waveform'], { id: waveform })}>
            <Icon name="wave" /> Waveform
          </a>
        ),
    },
  ];
}

export function EventsView({ drive }: { drive: Drive }): VNode {
  const plant = usePlant();
  const { query } = useCell(place);
  const [period, , periodMs] = periodOf(query, '30d');
  const { kind = 'all', sort = 'time' } = Object.fromEntries(query);
  const offset = Math.max(0, Number(query.get('offset')) || 0);
  const url = (route: string, more: object) => () =>
    api(['drives', drive.id, route], { from: Math.round(plant.nowMs() - periodMs), ...more });
  const filter = { kind: kind === 'all' ? null : kind, sort, offset, limit: PAGE_EVENTS };
  // Only the newest page follows each event. Sorting a year of passes is too much work to repeat so often.
  const following = sort === 'time' && offset === 0 ? drive.events : 0;
  const list = useFetched<EventList>(url('events', filter), { news: `${query} ${following}`, everyS: 60 });
  const passes = useFetched<PassTrend>(url('passes', { points: 400 }), { news: period, everyS: 60 });
  // The passes of a new installation would otherwise crowd into the last pixel of a month.
  const nowMs = plant.chartEndMs();
  const sinceFirstMs = nowMs - (passes.data?.timeMs[0] ?? 0);
  const span: AxisRange = [nowMs - Math.min(periodMs, Math.max(60_000, 1.02 * sinceFirstMs)), nowMs];
  const total = list.data?.total ?? 0;
  const kinds = (
    <Choice
      label="Kind"
      options={[
        ['all', 'All'],
        ['bite', 'Passes'],
        ['overload', 'Overloads'],
      ]}
      chosen={kind}
      onChoose={(chosen) => changeQuery({ kind: chosen, offset: null })}
    />
  );
  return (
    <>
      <div class="view-tools">
        <Choice
          label="Period"
          options={PERIODS.slice(1).map(([key, text]) => [key, text])}
          chosen={period}
          onChoose={(last) => changeQuery({ last, offset: null })}
        />
      </div>
      <PassTrends drive={drive} passes={passes} span={span} />
      <Panel title="Passes and overloads" hint="Life is in millionths, of the part that wears most" tools={kinds}>
        <Loaded from={list}>
          {({ events }) =>
            events.length > 0 ? (
              <Table
                label="Events"
                rows={events}
                keyOf={({ id }) => id}
                columns={columnsOf(drive, passes.data?.tafLimit)}
                sorted={sort}
                onSort={(key) => changeQuery({ sort: key, offset: null })}
              />
            ) : (
              <Empty title="No events in this period">
                A pass begins with a quick rise of load, and is listed when it ends.
              </Empty>
            )
          }
        </Loaded>
        {total > PAGE_EVENTS && (
          <footer class="pager">
            <span class="hint">
              {number(offset + 1)} to {number(Math.min(total, offset + PAGE_EVENTS))} of {number(total)}
            </span>
            <Button
              icon="left"
              label="Previous page"
              disabled={offset === 0}
              onClick={() => changeQuery({ offset: Math.max(0, offset - PAGE_EVENTS) })}
            />
            <Button
              icon="right"
              label="Next page"
              disabled={offset + PAGE_EVENTS >= total}
              onClick={() => changeQuery({ offset: offset + PAGE_EVENTS })}
            />
          </footer>
        )}
      </Panel>
    </>
  );
}
