import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Button, Choice } from '../../controls/buttons.js';
import { MomentField } from '../../controls/moment-field.js';
import { changeQuery, type Query } from '../../state/place.js';
import { plant } from '../../state/plant.js';
import { DAY_MS, PERIODS, type Period, type PeriodKey } from './periods.js';

const TYPING_PAUSE_MS = 600;

const wholeSeconds = (timeMs: number): number => 1000 * Math.floor(timeMs / 1000);

/** Another period has other events, so their list starts again at its first page. */
const change = (changes: Query): void => changeQuery({ ...changes, offset: null });

function fixed({ key, own }: Period): Query {
  const [from, to] = own.span().map(wholeSeconds);
  return key ? { from: key === 'all' ? to - DAY_MS : from, to } : {};
}

function Comparison({ period }: { period: Period }): VNode {
  const { key, lengthMs, own, other } = period;
  const times: [earlierMs: number, text: string][] = [
    [Math.round(lengthMs), 'The period before'],
    ...(lengthMs < DAY_MS ? [[DAY_MS, 'A day earlier'] as [number, string]] : []),
    ...(lengthMs < 7 * DAY_MS ? [[7 * DAY_MS, 'A week earlier'] as [number, string]] : []),
  ];
  const drives = [...(plant.value.drives?.values() ?? [])].filter((each) => each !== own.drive && !each.withoutTorque);
  function chosen(): string {
    if (!other) return '';
    if (other.drive !== own.drive) return `drive ${other.drive.id}`;
    return times.some(([earlierMs]) => earlierMs === other.earlierMs) ? `earlier ${other.earlierMs}` : 'another';
  }
  function choose(value: string): void {
    const [kind, what] = value.split(' ');
    if (kind === 'another') change({ ...fixed(period), with: null, earlier: 2 * Math.round(lengthMs) });
    else change({ with: kind === 'drive' ? what : null, earlier: kind === 'earlier' ? what : null });
  }
  return (
    <select
      class="select"
      aria-label="Compare with"
      value={chosen()}
      onChange={({ currentTarget }) => choose(currentTarget.value)}
    >
      <option value="">{other ? 'No comparison' : 'Compare with…'}</option>
      {key !== 'all' && (
        <optgroup label="Periods">
          {times.map(([earlierMs, text]) => (
            <option key={text} value={`earlier ${earlierMs}`}>
              {text}
            </option>
          ))}
          <option value="another">Another period</option>
        </optgroup>
      )}
      {drives.length > 0 && (
        <optgroup label="Drives">
          {drives.map(({ id, name }) => (
            <option key={id} value={`drive ${id}`}>
              {name}
            </option>
          ))}
        </optgroup>
      )}
    </select>
  );
}

/** A date passes through other dates while it is typed, so it counts only after a pause, and with its ends in order. */
function Ends({ period: { own, other } }: { period: Period }): VNode {
  const [typed, setTyped] = useState<{ from?: number; to?: number; otherFrom?: number }>({});
  const [fromMs, toMs] = own.span();
  const { from = fromMs, to = toMs, otherFrom } = typed;
  const isSound = from >= 0 && from < to && (otherFrom ?? 0) >= 0;
  useEffect(() => setTyped({}), [own.id, other?.id]);
  useEffect(() => {
    if (!isSound || Object.keys(typed).length === 0) return undefined;
    const earlier = otherFrom === undefined ? {} : { earlier: from - otherFrom };
    const timer = setTimeout(() => change({ from, to, ...earlier }), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  const field = (label: string, name: keyof typeof typed, timeMs: number): VNode => (
    <MomentField label={label} timeMs={timeMs} onChange={(entered) => setTyped({ ...typed, [name]: entered })} />
  );
  return (
    <div class="period-ends">
      {field('From', 'from', from)}
      {field('To', 'to', to)}
      {other && field('Compared period from', 'otherFrom', otherFrom ?? other.span()[0])}
      {!isSound && (
        <p class="form-error" role="alert">
          Give whole dates, with the start before the end. Until then the last period is shown.
        </p>
      )}
    </div>
  );
}

export function PeriodPicker({ period }: { period: Period }): VNode {
  const { key, lengthMs, other } = period;
  function choose(last: PeriodKey): void {
    const followsLength = other?.earlierMs === Math.round(lengthMs);
    const earlier = last === 'all' ? null : PERIODS.find(([name]) => name === last)?.[2];
    change({ last, from: null, to: null, ...(followsLength && { earlier }) });
  }
  return (
    <div class="period-choice">
      <Choice label="Period" options={PERIODS.map(([name, text]) => [name, text])} chosen={key} onChoose={choose} />
      <Button pressed={!key} onClick={() => change(key ? fixed(period) : { from: null, to: null })}>
        From – to
      </Button>
      <Comparison period={period} />
      {!key && <Ends period={period} />}
    </div>
  );
}
