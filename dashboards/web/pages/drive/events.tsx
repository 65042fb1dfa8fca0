import type { VNode } from 'preact';
import type { EventList, PassTrend } from '../../../../src/messages/event.js';
import { torqueSizeNm } from '../../assessment.js';
import { Button, Choice, LinkButton } from '../../controls/buttons.js';
import { Icon } from '../../controls/icon.js';
import { Empty, Loaded, Panel } from '../../controls/panel.js';
import { Status } from '../../controls/status.js';
import { Table, type TableColumn } from '../../controls/table.js';
import { duration, type Figure, known, number, steady, torque, torqueUnit, UNKNOWN } from '../../format.js';
import { api } from '../../state/api.js';
import { useCell } from '../../state/cell.js';
import { changeQuery, link, place } from '../../state/place.js';
import type { Drive } from '../../state/plant.js';
import { useFetched } from '../../state/use-fetched.js';
import { PassTrends } from './pass-trends.js';
import { PeriodPicker } from './period-picker.js';
import { usePeriod, useSide } from './periods.js';
import { EventTick, PickedEvents } from './picked-events.js';
import { lifeCost, ProductLink, Products } from './products.js';

const PAGE_EVENTS = 25;

type Event = EventList['events'][number];

function Taf({ event: { taf, tafReliable }, limit }: { event: Event; limit?: number }): VNode {
  if (!known(taf)) return <span>{UNKNOWN}</span>;
  if (!tafReliable)
    return <span title="Unreliable: the signal was too slow or too noisy to show the peak">≈ {taf.toFixed(2)}</span>;
  return limit !== undefined && taf > limit ? (
    <Status tone="failed">{taf.toFixed(2)}</Status>
  ) : (
    <span>{taf.toFixed(2)}</span>
  );
}

function columnsOf(drive: Drive, hasPasses: boolean, tafLimit?: number): (TableColumn<Event> | false)[] {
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
    drive.parts.some((part) => part[of]) && figure(`${title}, ppm`, ({ wear }) => lifeCost(wear, of), of);
  return [
    { title: 'Time', sort: 'time', cell: (event) => <EventTick event={event} /> },
    hasPasses && {
      title: 'Kind',
      cell: ({ kind, complete }) =>
        kind === 'overload' ? <Status tone="failed">Overload</Status> : complete ? 'Pass' : 'Pass, cut short',
    },
    drive.hasProduct === true && { title: 'Product', cell: (event) => <ProductLink {...event} /> },
    figure(`Peak, ${unit.name}`, ({ peakNm }) => inUnit(peakNm), 'peak'),
    hasPasses && figure(`Steady, ${unit.name}`, ({ steadyNm }) => inUnit(steadyNm)),
    hasPasses && figure('TAF', (event) => <Taf event={event} limit={tafLimit} />, 'taf'),
    hasPasses && figure('Ringing, Hz', ({ ringingHz }) => ringingHz?.toFixed(1) ?? UNKNOWN),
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

/** A drive that has never had a pass, such as a test bench, is shown nothing about passes. */
export function EventsView({ drive: own }: { drive: Drive }): VNode {
  const { query } = useCell(place);
  const period = usePeriod(own, '30d');
  const { kind = 'all', sort = 'time', of, product } = Object.fromEntries(query);
  const side = (of === 'other' && period.other) || period.own;
  const { drive } = side;
  const offset = Math.max(0, Number(query.get('offset')) || 0);
  // A product's events are listed whenever they were.
  const chosen = { kind: kind === 'all' ? null : kind, sort, ...(product && { product, from: null, to: null }) };
  const filter = { ...chosen, offset, limit: PAGE_EVENTS };
  const [from, to] = side.span();
  // Only the newest page follows each event. Sorting a year of passes is too much work to repeat so often.
  const following = sort === 'time' && offset === 0 && period.key ? drive.events : 0;
  const list = useSide<EventList>(side, 'events', { query: filter, news: following, everyS: 60 });
  const total = list.data?.total ?? 0;
  const wears = drive.parts.some(({ bearingLife, fatigue }) => bearingLife ?? fatigue);
  const listsAPass = list.data?.events.some((event) => event.kind === 'bite');
  const lastPass = useFetched<EventList>(api(['drives', own.id, 'events'], { kind: 'bite', limit: 1 }));
  const hasPasses = Boolean(listsAPass || lastPass.data?.total);
  const rules = useFetched<PassTrend>(hasPasses ? api(['drives', drive.id, 'passes'], { from: 0, to: 1 }) : null);
  const tools = (
    <>
      {product && (
        <Button onClick={() => changeQuery({ product: null, search: null, offset: null })}>All products</Button>
      )}
      {period.other && (
        <Choice
          label="List the events of"
          options={[
            ['own', period.own.name],
            ['other', period.other.name],
          ]}
          chosen={side === period.own ? 'own' : 'other'}
          onChoose={(chosen) => changeQuery({ of: chosen, offset: null })}
        />
      )}
      {hasPasses && (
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
      )}
      <LinkButton icon="download" href={api(['drives', drive.id, 'events', 'csv'], { from, to, ...chosen })}>
        CSV
      </LinkButton>
    </>
  );
  return (
    <>
      <PeriodPicker period={period} />
      {hasPasses && <PassTrends period={period} />}
      {own.hasProduct && <Products drive={own} />}
      <PickedEvents unit={torqueUnit(torqueSizeNm(own))} />
      <Panel
        title={`${hasPasses ? 'Passes and overloads' : 'Overloads'}${product ? ` of ${product}` : ''}`}
        hint={
          total > 0 &&
          `Tick one or two to draw them${wears ? '. Life is in millionths, of the part that wears most' : ''}`
        }
        tools={tools}
      >
        <Loaded from={list}>
          {({ events }) =>
            events.length > 0 ? (
              <Table
                label="Events"
                rows={events}
                keyOf={({ id }) => id}
                columns={columnsOf(drive, hasPasses, rules.data?.tafLimit)}
                sorted={sort}
                onSort={(key) => changeQuery({ sort: key, offset: null })}
              />
            ) : (
              <Empty title={hasPasses ? 'No events in this period' : 'No overload in this period'}>
                {hasPasses
                  ? 'A pass begins with a quick rise of load, and is listed when it ends.'
                  : drive.peakRatingNm
                    ? `An overload is a torque beyond ${torque(drive.peakRatingNm)}, the lowest peak rating.`
                    : 'No part has a peak rating, so an overload cannot be told.'}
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
      {hasPasses && !own.hasProduct && (
        <p class="hint">
          Any load that comes on quickly counts as a pass. On a test bench, <code>passes: false</code> leaves them out.
        </p>
      )}
    </>
  );
}
