import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { WaveformView as Stretch, Waveform } from '../../../../src/messages/event.js';
import { furthestFromZero } from '../../../../src/signal/peak.js';
import { alarmTitle, torqueSizeNm } from '../../assessment.js';
import type { AxisRange } from '../../charts/axes.js';
import { Envelope, traceLimits } from '../../charts/envelope.js';
import { unzoom, ZoomButtons, zoomedSpan, zoomTo } from '../../charts/zoom.js';
import { Button, LinkButton } from '../../controls/buttons.js';
import { OperateButton } from '../../controls/operate.js';
import { Empty, Loaded, Panel } from '../../controls/panel.js';
import { Status } from '../../controls/status.js';
import { Table } from '../../controls/table.js';
import { dateTime, duration, number, torque, torqueUnit, words } from '../../format.js';
import { api, post } from '../../state/api.js';
import { useCell } from '../../state/cell.js';
import { link, place } from '../../state/place.js';
import { type Drive, usePlant } from '../../state/plant.js';
import { useFetched } from '../../state/use-fetched.js';
import { AlarmList } from '../alarms/list.js';

const LISTED = 100;
const POINTS = 2000;
const SAME_MOMENT_MS = 1000;

function causeOf({ cause, name }: Waveform['triggers'][number]): string {
  return cause === 'alarm' ? alarmTitle(name) : cause === 'manual' ? `asked for by ${name}` : `${name} trigger`;
}

const causesOf = ({ triggers }: Waveform): string => [...new Set(triggers.map(causeOf))].join(', ');
const momentOf = ({ triggers, time }: Waveform): string =>
  dateTime(triggers.find((trigger) => trigger.time >= time)?.time ?? time);
const peakOf = (record: Waveform): number => Math.abs(furthestFromZero(record) ?? 0);

/** A latched alarm may have been struck several times. The record to look at first is the one with the highest peak. */
function worstRecordOf(alarm: string, sinceMs: number, records: Waveform[]): Waveform | undefined {
  return records
    .filter(({ triggers }) => triggers.some(({ name, time }) => name === alarm && Date.parse(time) >= sinceMs))
    .sort((a, b) => peakOf(b) - peakOf(a))[0];
}

function Record({ drive, id }: { drive: Drive; id: number }): VNode {
  const zoomed = zoomedSpan(useCell(place).query);
  const [fit, setFit] = useState(false);
  const [growing, setGrowing] = useState(false);
  const path = ['drives', drive.id, 'waveforms', id];
  const fetched = useFetched<Stretch>(api(path, { from: zoomed?.[0], to: zoomed?.[1], points: POINTS }), {
    everyS: growing ? 1 : undefined,
  });
  const record = fetched.data;
  if (!record) {
    return (
      <Panel title="Waveform">
        <Loaded from={fetched}>{() => null}</Loaded>
      </Panel>
    );
  }
  if (record.recording !== growing) setGrowing(record.recording);

  const startMs = Date.parse(record.time);
  const whole: AxisRange = [startMs, startMs + Math.max(1, 1000 * record.durationS)];
  const zoom = (span: AxisRange): void =>
    zoomTo(span, whole, Math.max(5, (10_000 * record.durationS) / record.samples));
  const unit = torqueUnit(torqueSizeNm(drive));
  const tools = (
    <>
      {zoomed && <Button onClick={unzoom}>Whole record</Button>}
      <ZoomButtons span={zoomed ?? whole} onZoom={zoom} />
      <Button pressed={fit} label="Scale to the signal and not to the limits" onClick={() => setFit(!fit)}>
        Fit
      </Button>
      <LinkButton icon="download" href={api([...path, 'csv'])}>
        CSV
      </LinkButton>
    </>
  );
  const facts = [
    `${torque(record.minNm, unit)} to ${torque(record.maxNm, unit)}`,
    `${number(record.samples)} samples in ${duration(record.durationS)}`,
    ...(record.recording ? ['still recording'] : []),
  ];
  return (
    <Panel title={`Waveform of ${momentOf(record)}`} hint={facts.join(' · ')} tools={tools}>
      <Envelope
        {...{ unit, fit }}
        slices={record.trace}
        span={zoomed ?? whole}
        limits={traceLimits(drive.parts, unit)}
        thresholds={drive.thresholds}
        annotate={(canvas) => {
          // One overload trips several rules at once. The list below names them all.
          const firsts = record.triggers.filter(
            ({ time }, i) => i === 0 || Date.parse(time) - Date.parse(record.triggers[i - 1].time) > SAME_MOMENT_MS,
          );
          for (const trigger of firsts)
            canvas.upright(Date.parse(trigger.time), causeOf(trigger), { colour: canvas.palette.muted, dashed: true });
        }}
        onZoom={zoom}
        onUnzoom={unzoom}
      />
    </Panel>
  );
}

export function WaveformView({ drive }: { drive: Drive }): VNode {
  const plant = usePlant();
  const { id, alarm, at, latest } = Object.fromEntries(useCell(place).query);
  const route = ['drives', drive.id, 'waveforms'];
  const list = useFetched<Waveform[]>(api(route, { limit: LISTED }), { news: plant.alarmNews, everyS: 10 });
  const holding = useFetched<Waveform[]>(at ? api(route, { at }) : null, { subject: at, news: list.data?.[0]?.id });
  const worst = latest && list.data ? worstRecordOf(alarm, Number(at), list.data) : undefined;
  const shownId = id ? Number(id) : at ? (worst ?? holding.data?.[0])?.id : list.data?.[0]?.id;
  const standing = plant.alarms(drive.id).filter((message) => message.alarm === alarm);
  const unit = torqueUnit(torqueSizeNm(drive));
  const record = async (): Promise<string> => {
    location.hash = link(['drives', drive.id, 'waveform'], { id: (await post<Waveform>(api(route))).id });
    return 'Recording';
  };
  return (
    <>
      {shownId !== undefined && <Record drive={drive} id={shownId} />}
      {shownId === undefined && holding.data && (
        <Panel title="Waveform">
          <Empty title={`No waveform is kept for ${dateTime(Number(at))}`}>
            Not every alarm records one, and old records give way to new ones.{' '}
            <a href={link(['drives', drive.id], { from: Number(at) - 120_000, to: Number(at) + 60_000 })}>
              See the history around that time.
            </a>
          </Empty>
        </Panel>
      )}
      {standing.length > 0 && (
        <Panel title="Its alarm">
          <AlarmList alarms={standing} />
        </Panel>
      )}
      <Panel
        title="Recorded waveforms"
        hint="Every sample around an alarm or trigger, newest first"
        tools={
          <OperateButton icon="record" atOnce={record}>
            Record now
          </OperateButton>
        }
      >
        <Loaded from={list}>
          {(records) =>
            records.length > 0 ? (
              <Table
                label="Waveforms"
                rows={records}
                keyOf={(row) => row.id}
                columns={[
                  {
                    title: 'Time',
                    cell: (row) => (
                      <a
                        href={link(['drives', drive.id, 'waveform'], { id: row.id })}
                        aria-current={row.id === shownId}
                        onClick={() => scrollTo(0, 0)}
                      >
                        {momentOf(row)}
                      </a>
                    ),
                  },
                  {
                    title: 'Priority',
                    cell: ({ priority, triggers }) =>
                      triggers.some(({ cause }) => cause === 'alarm') && (
                        <Status tone={priority}>{words(priority)}</Status>
                      ),
                  },
                  { title: 'Peak', kind: 'figure', cell: (row) => torque(furthestFromZero(row), unit) },
                  { title: 'Length', kind: 'figure', cell: ({ durationS }) => duration(durationS) },
                  { title: 'Cause', kind: 'text', cell: causesOf },
                ]}
              />
            ) : (
              <Empty title="No waveform has been recorded yet">An overload records one by itself.</Empty>
            )
          }
        </Loaded>
      </Panel>
    </>
  );
}
