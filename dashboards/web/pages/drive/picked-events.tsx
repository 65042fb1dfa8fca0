/** The one or two events that are ticked in the list, drawn from their starts. */
import type { VNode } from 'preact';
import type { EventList, RecentSamples, WaveformView } from '../../../../src/messages/event.js';
import type { Trend } from '../../../../src/messages/trend.js';
import { ElapsedTorque } from '../../charts/elapsed.js';
import { shifted } from '../../charts/envelope.js';
import type { Overlay } from '../../charts/overlay.js';
import { Button } from '../../controls/buttons.js';
import { Loaded, OutOfDate, Panel } from '../../controls/panel.js';
import { dateTime, duration, type TorqueUnit } from '../../format.js';
import { api } from '../../state/api.js';
import { useCell } from '../../state/cell.js';
import { changeQuery, place } from '../../state/place.js';
import { plant } from '../../state/plant.js';
import { type Slices, slicesOf } from '../../state/slices.js';
import { type Fetched, useFetched } from '../../state/use-fetched.js';

type Event = EventList['events'][number];

interface Course {
  name: string;
  slices: Slices;
  isReversed: boolean;
}

const POINTS = 2000;
/** What is shown before and after an event. */
const MARGIN_MS = 1000;

/** In the URL, an event is its drive and its start. */
const keyOf = ({ drive, time }: Event): string => `${drive}~${Date.parse(time)}`;

function usePicked(): string[] {
  return (useCell(place).query.get('picked') ?? '')
    .split(',')
    .filter((key) => /~\d{1,14}$/.test(key))
    .slice(0, 2);
}

/** A third tick takes the place of the second, so that many events can be held against one. */
export function EventTick({ event }: { event: Event }): VNode {
  const [picked, key] = [usePicked(), keyOf(event)];
  const next = picked.includes(key) ? picked.filter((each) => each !== key) : [...picked.slice(0, 1), key];
  return (
    <label class="tick">
      <input type="checkbox" checked={picked.includes(key)} onChange={() => changeQuery({ picked: next.join(',') })} />
      {dateTime(event.time)}
    </label>
  );
}

/** From the samples of the last minutes, or else from its waveform, or else from the trend. */
function useCourse(key: string | undefined): Fetched<Course> {
  const [drive, start] = key?.split('~') ?? [];
  const startMs = Number(start);
  const listed = useFetched<EventList>(
    key ? api(['drives', drive, 'events'], { from: startMs, to: startMs + 1 }) : null,
    {
      subject: key,
    },
  );
  const [event] = listed.data?.events ?? [];
  const view = event && {
    from: startMs - MARGIN_MS,
    to: Math.ceil(startMs + 1000 * event.durationS) + MARGIN_MS,
    points: POINTS,
  };
  const useRoute = <T,>(wanted: unknown, ...route: (string | number)[]): Fetched<T> =>
    useFetched<T>(view && wanted ? api(['drives', drive, ...route], view) : null, { subject: key });
  const recent = useRoute<RecentSamples>(true, 'samples');
  const inMemory = Number(recent.data?.kept?.fromMs) <= startMs ? recent : undefined;
  const stored = useRoute<WaveformView | Trend>(
    !inMemory && (recent.data ?? recent.error),
    ...(event?.waveform ? ['waveforms', event.waveform] : ['trend']),
  );
  const { data, error } = inMemory ?? stored;
  if (listed.data && !event) return { error: `No event is kept for ${dateTime(startMs)}.` };
  if (!data) return { error: error ?? listed.error };
  const [slices, detail] =
    'trace' in data ? [data.trace, ''] : [slicesOf(data), `, kept only in steps of ${duration(data.stepS)}`];
  const name = `${plant.value.nameOf(drive)}, ${dateTime(startMs)}${detail}`;
  return { data: { name, slices: shifted(slices, -startMs), isReversed: Number(event?.peakNm) < 0 }, error };
}

/** A reversing mill rolls every other pass backwards, and such a pair would not lie on each other. */
function overlayFor(first: Course, { name, slices, isReversed }: Course): Overlay<Slices> {
  if (isReversed === first.isReversed) return { names: [first.name, name], data: slices };
  const turned = (column: (number | null)[]): (number | null)[] => column.map((value) => value && -value);
  const { minNm, maxNm, meanNm } = slices;
  return {
    names: [first.name, `${name}, with its sign turned`],
    data: { ...slices, minNm: turned(maxNm), maxNm: turned(minNm), meanNm: meanNm && turned(meanNm) },
  };
}

export function PickedEvents({ unit }: { unit: TorqueUnit }): VNode | null {
  const picked = usePicked();
  const [first, second] = [useCourse(picked[0]), useCourse(picked[1])];
  if (picked.length === 0) return null;
  return (
    <Panel
      title={picked.length > 1 ? 'Two events' : 'One event'}
      hint={picked.length === 1 && first.data && `${first.data.name}. Tick another to lay it over this one`}
      tools={<Button onClick={() => changeQuery({ picked: null })}>Close</Button>}
    >
      <OutOfDate from={second} />
      <Loaded from={first}>
        {(course) => (
          <ElapsedTorque
            key={picked[0]}
            since="the start of the event"
            slices={course.slices}
            unit={unit}
            overlay={second.data && overlayFor(course, second.data)}
          />
        )}
      </Loaded>
    </Panel>
  );
}
