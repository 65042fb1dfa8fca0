import type { ComponentChildren, VNode } from 'preact';
import type { AlarmMessage } from '../../../src/messages/alarm.js';
import { type Figure, known } from '../format.js';

/** The priority of an alarm, or the state of a rule, a signal or a test. */
export type Tone = AlarmMessage['priority'] | 'failed' | 'warning' | 'normal' | 'unknown';

const DISC = 'M8 1.7a6.3 6.3 0 1 0 0 12.6A6.3 6.3 0 0 0 8 1.7z';

/** Each tone has a shape of its own, so that colour is never the only sign. Priorities have corners, and states are round. */
const SHAPES: Record<Tone, [outline: string, sign: string]> = {
  critical: ['M5.1 1h5.8L15 5.1v5.8L10.9 15H5.1L1 10.9V5.1z', 'M6.2 4.8v3.6M6.2 11v.1M9.8 4.8v3.6M9.8 11v.1'],
  high: ['M8 1.2L15.3 14.2H.7z', 'M8 6v3.4M8 11.9v.1'],
  medium: ['M8 .7L15.3 8 8 15.3.7 8z', 'M8 4.8v3.6M8 11v.1'],
  low: ['M2 2h12v12H2z', 'M8 7.6v3.6M8 5v.1'],
  failed: [DISC, 'M5.7 5.7l4.6 4.6M10.3 5.7l-4.6 4.6'],
  warning: [DISC, 'M8 4.8v3.6M8 11v.1'],
  normal: [DISC, 'M5.4 8.2l1.8 1.8 3.4-3.7'],
  unknown: [DISC, 'M5.5 8h5'],
};

export function Mark({ tone }: { tone: Tone }): VNode {
  return (
    <svg class={`mark ${tone}`} viewBox="0 0 16 16" aria-hidden="true">
      <path d={SHAPES[tone][0]} />
      <path d={SHAPES[tone][1]} />
    </svg>
  );
}

export function Status({ tone, children }: { tone: Tone; children: ComponentChildren }): VNode {
  return (
    <span class={`status ${tone}`}>
      <Mark tone={tone} />
      <span>{children}</span>
    </span>
  );
}

/** A figure, which gets a mark and a colour only when it is abnormal. */
export function Flagged({ tone = 'normal', children }: { tone?: Tone; children: ComponentChildren }): VNode {
  const calm = tone === 'normal' || tone === 'unknown';
  return <strong class="flagged">{calm ? children : <Status tone={tone}>{children}</Status>}</strong>;
}

/** The track goes on beyond the limit, so that a bar can be seen to pass it. */
const FULL_TRACK = 1.25;

/** `share` is 1 at the limit. It repeats a figure that stands beside it, so screen readers skip it. */
export function Meter({ share, tone = 'normal' }: { share: Figure; tone?: Tone }): VNode {
  const width = known(share) ? `${(100 * Math.max(0, Math.min(share, FULL_TRACK))) / FULL_TRACK}%` : 0;
  return (
    <span class={`meter ${known(share) ? tone : 'unknown'}`} aria-hidden="true">
      <span class="meter-fill" style={{ width }} />
      <span class="meter-limit" style={{ left: `${100 / FULL_TRACK}%` }} />
    </span>
  );
}
