import type { VNode } from 'preact';
import { inWords } from '../../../../src/alarms/titles.js';
import type { Life } from '../../../../src/messages/part.js';
import { describeTeeth } from '../../../../src/parts/describe-train.js';
import { INPUT_NAMES } from '../../../../src/parts/wear/life-range.js';
import type { Wearing } from '../../assessment.js';
import { Prose } from '../../controls/prose.js';
import { Meter } from '../../controls/status.js';
import { capitalised, duration, hours, known, percent, UNKNOWN } from '../../format.js';

type Outlook = Life['recent'];

/** A date further off than this says nothing to a planner. */
const FURTHEST_DAYS = 36_525;
/** Longer lives are all shown alike, so their range would say nothing. */
const LONGEST_H = 1e6;
const HEADINGS: Record<string, string> = { bearings: 'Bearing life', fatigue: 'Fatigue life, estimated' };

function dueDate(date: string | null, days: number | null): string {
  if (!known(days)) return UNKNOWN;
  if (days <= 0) return 'now';
  return date && days < FURTHEST_DAYS ? date : '>\u00a0100\u00a0years';
}

/** At the duty that the due date assumes. */
export function hoursLeft(life: Life | undefined): string {
  return hours((life?.due?.duty === 'recent' ? life.recent : life)?.remainingH);
}

/** What wears, and when it is due, after the name of its `owner`. */
export function Due({ owner = '', what, life: { due, provisional, spoiledBy } }: Wearing & { owner?: string }): VNode {
  const subject = `${owner}${what}${spoiledBy ? ', not rated on this signal' : ''}`;
  if (!due) return <>{`${subject}, ${provisional ? 'provisional' : 'no date yet'}`}</>;
  return (
    <>
      {subject}, due <span class="unbroken">{dueDate(due.date, due.days)}</span> at the {due.duty} duty
    </>
  );
}

export function LifeBlock({ part, what, life, tone, recorded }: Wearing & { recorded?: boolean }): VNode {
  const { due, provisional, remainingRangeH, widestInput } = life;
  const row = (duty: string, outlook: Outlook): VNode => (
    <tr>
      <th scope="row">{capitalised(duty)} duty</th>
      <td>{hours(outlook.remainingH)}</td>
      <td>
        {due?.duty === duty ? (
          <strong>{dueDate(due.date, due.days)}</strong>
        ) : provisional ? (
          'no date yet'
        ) : (
          dueDate(outlook.dueDate, outlook.remainingDays)
        )}
      </td>
    </tr>
  );
  const teeth = describeTeeth(life);
  const notes = [
    life.spoiledBy && `Not to be relied on: ${inWords(life.spoiledBy.join(', '))}`,
    provisional && (recorded ? 'From less than a day of running' : 'Provisional until a day of running is measured'),
    `${life.runningH < 1 ? duration(3600 * life.runningH) : hours(life.runningH)} of running counted`,
    life === part.fatigue &&
      part.fatigue.doubtful &&
      `${percent(part.fatigue.doubtful)} is doubtful, from spikes of the signal`,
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
      {recorded ? (
        <p>
          <strong>{hours(life.remainingH)}</strong> of running left, if this duty goes on
        </p>
      ) : (
        <table>
          <thead>
            <tr>
              <td />
              <th scope="col">Running time left</th>
              <th scope="col">Due</th>
            </tr>
          </thead>
          <tbody>
            {row('lifetime', life)}
            {row('recent', life.recent)}
          </tbody>
        </table>
      )}
      {remainingRangeH && widestInput && remainingRangeH[0] < LONGEST_H && (
        <p class="hint">
          {recorded ? 'Range' : 'Range at the lifetime duty'}: {remainingRangeH.map(hours).join(' to ')}, widened most
          by {INPUT_NAMES[widestInput]}
        </p>
      )}
      {teeth && (
        <p>
          <Prose text={teeth} />
        </p>
      )}
      <p class="hint">{notes.filter(Boolean).join(' · ')}</p>
    </div>
  );
}
