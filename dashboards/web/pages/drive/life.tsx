import type { VNode } from 'preact';
import type { Life } from '../../../../src/messages/part.js';
import type { Wearing } from '../../assessment.js';
import { Meter } from '../../controls/status.js';
import { hours, known, percent, UNKNOWN } from '../../format.js';

type Outlook = Life['recent'];

/** A date further off than this says nothing to a planner. */
const FURTHEST_DAYS = 36_525;

function dueDate({ remainingH, remainingDays, dueDate }: Outlook): string {
  if (!known(remainingH)) return UNKNOWN;
  if (remainingH <= 0) return 'now';
  return dueDate && Number(remainingDays) < FURTHEST_DAYS ? dueDate : 'in over 100 years';
}

export const dueText = (outlook: Outlook): string => `due ${dueDate(outlook)}`;

export function LifeBlock({ what, life, tone }: Wearing): VNode {
  const row = (duty: string, outlook: Outlook): VNode => (
    <tr>
      <th scope="row">{duty}</th>
      <td>{hours(outlook.remainingH)}</td>
      <td>{dueDate(outlook)}</td>
    </tr>
  );
  const notes = [
    `${hours(life.runningH)} of running counted`,
    life.consumedAtStart > 0 && `${percent(life.consumedAtStart)} was used when fitted`,
    Number(life.unmeasuredShare) >= 0.0005 && `${percent(life.unmeasuredShare)} of the time was not measured`,
  ];
  return (
    <div class="life">
      <h3>
        {what === 'bearings' ? 'Bearing life' : 'Fatigue life, estimated'}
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
