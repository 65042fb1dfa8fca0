import type { ComponentChildren, VNode } from 'preact';
import type { Check, PartSummary } from '../../../../src/messages/part.js';
import { type StatusLabel, TONE_OF_CHECK, wearOf } from '../../assessment.js';
import { Panel } from '../../controls/panel.js';
import { Prose } from '../../controls/prose.js';
import { Flagged, Meter, Status } from '../../controls/status.js';
import { date, percent, quantity, words } from '../../format.js';
import { LifeBlock } from './life.js';

export const STATUS_TEXT: Record<Check['status'], string> = {
  ok: 'Within limits',
  warning: 'Near a limit',
  failed: 'Limit exceeded',
  'not-rated': 'Not fully rated',
};

function CheckRow({ rule, demand, limit, unit, utilisation, status, arithmetic, missing, note }: Check): VNode {
  const tone = TONE_OF_CHECK[status];
  const figure = utilisation === null ? (status === 'failed' ? 'failed' : 'not rated') : percent(utilisation);
  return (
    <li class={tone}>
      <h3>{words(rule)}</h3>
      <Meter share={utilisation} tone={tone} />
      <Flagged tone={tone}>{figure}</Flagged>
      <span class="against">
        {demand !== null &&
          limit !== null &&
          unit !== 'share' &&
          `${quantity(demand, unit, limit)} of ${quantity(limit, unit)}`}
      </span>
      <p class="hint">
        <Prose text={note ? `${arithmetic}. ${note}` : arithmetic} />
        {missing && !arithmetic.includes(missing) && ` Supply ${missing}.`}
      </p>
    </li>
  );
}

interface PartPanelProps {
  part: PartSummary;
  recorded?: boolean;
  /** In place of that of its rules, unless one has failed. */
  status?: StatusLabel | undefined;
  children?: ComponentChildren;
}

export function PartPanel({ part, recorded, status, children }: PartPanelProps): VNode {
  const { tone, text } = (part.status !== 'failed' && status) || {
    tone: TONE_OF_CHECK[part.status],
    text: STATUS_TEXT[part.status],
  };
  const wear = wearOf(part);
  const since = part.fitted ? `since ${date(part.fitted.date)}` : 'so far';
  return (
    <Panel
      title={part.id}
      hint={`${part.model} · worst ${recorded ? 'of this stretch' : since}`}
      tools={<Status tone={tone}>{text}</Status>}
    >
      <div class="part">
        <ul class="checks">
          {part.checks.map((check) => (
            <CheckRow key={check.rule} {...check} />
          ))}
        </ul>
        {wear.length > 0 && (
          <div class="lives">
            {wear.map((wearing) => (
              <LifeBlock key={wearing.what} {...wearing} recorded={recorded} />
            ))}
          </div>
        )}
      </div>
      {children}
    </Panel>
  );
}
