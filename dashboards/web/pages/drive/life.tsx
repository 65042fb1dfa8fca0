import type { VNode } from 'preact';
import type { Life } from '../../../../src/messages/part.js';
import type { Wearing } from '../../assessment.js';
import { Meter } from '../../controls/status.js';
import { capitalised, dayStartMs, duration, hours, known, percent, UNKNOWN } from '../../format.js';

type Outlook = Life['recent'];

/** A date further off than this says nothing to a planner. */
const FURTHEST_DAYS = 36_525;
const HEADINGS: Record<string, string> = { bearings: 'Bearing life', fatigue: 'Fatigue life, estimated' };

function dueDate({ remainingH, remainingDays, dueDate }: Outlook): string {
  if (!known(remainingH)) return UNKNOWN;
  if (remainingH <= 0) return 'now';
  return dueDate && Number(remainingDays) < FURTHEST_DAYS ? dueDate : 'in over 100 years';
}

/** For a glance: the day only when it is near. */
export function dueText(outlook: Outlook): string {
  const text = dueDate(outlook);
  if (text !== outlook.dueDate) return text === UNKNOWN ? 'no date yet' : `due ${text}`;
  const day = Number(outlook.remainingDays) < 90 ? 'numeric' : undefined;
  const said = new Date(dayStartMs(text)).toLocaleDateString('en-GB', { day, month: 'short', year: 'numeric' });
  return `due ${said.replaceAll(' ', '\u00a0')}`;
}

export function LifeBlock({ what, life, tone }: Wearing): VNode {
  const row = (duty: string, outlook: Outlook): VNode => (
    <tr>
      <th scope="row">{duty}</th>
      <td>{hours(outlook.remainingH)}</td>
      <td>{dueDate(outlook)}</td>
    </tr>
  );
  const notes = [
    `${life.runningH < 1 ? duration(3600 * life.runningH) : hours(life.runningH)} of running counted`,
    life.consumedAtStart > 0 && `${percent(life.consumedAtStart)} was used when fitted`,
    Number(life.unmeasuredShare) >= 0.0005 && `${percent(life.unmeasuredShare)} of the time was not measured`,
  ];
  return (
    <div class="life">
      <h3>
        {HEADINGS[what] ?? capitalised(what)}
        <span>
          <strong>{percent(life.consumed)}</strong> consumed
        </span>
      </h3>
      <Meter share={life.consumed} tone={tone} />
      <table>
        <thead>
          <tr>
            <td />
            <th scope="col">Running time left</th>
            <th scope="col">Due</th>
          </tr>
        </thead>
        <tbody>
          {row('Lifetime duty', life)}
          {row('Recent duty', life.recent)}
        </tbody>
      </table>
      <p class="hint">{notes.filter(Boolean).join(' · ')}</p>
    </div>
  );
}
