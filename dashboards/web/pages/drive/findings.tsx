import type { VNode } from 'preact';
import { inWords } from '../../../../src/alarms/titles.js';
import type { Finding, Validity } from '../../../../src/messages/validity.js';
import { Panel } from '../../controls/panel.js';
import { Prose } from '../../controls/prose.js';
import { Status } from '../../controls/status.js';
import { dateTime, words } from '../../format.js';
import { StrikeSpikeButton } from './corrections.js';

/** Why the signal cannot fully support the figures on the page. It stays after the alarm has been acknowledged. */
export function FindingsPanel({
  drive,
  validity: { status, findings },
  when,
}: {
  drive: string;
  validity: Validity;
  /** For a recording, whose findings have no dates and do not go on. */
  when?: (finding: Finding) => VNode;
}): VNode | null {
  if (findings.length === 0) return null;
  return (
    <Panel title={`The signal is ${status}`} hint={status === 'unfit' && 'Some rules cannot be judged'}>
      <ul class="findings">
        {findings.map(({ code, message, rules, active, time, to }, i) => (
          <li key={code}>
            <Status tone={rules.length > 0 ? 'failed' : 'warning'}>{words(code)}</Status>
            <p>
              <Prose text={message} />
            </p>
            <p class="hint">
              {when?.(findings[i])}
              {[
                when ? ' ' : active ? 'Going on' : to && `Last seen ${dateTime(to)}`,
                time && `worst at ${dateTime(time)}`,
                rules.length > 0 && `cannot pass: ${inWords(rules.join(', '))}`,
              ]
                .filter(Boolean)
                .join(' · ')}
            </p>
            {code === 'spike' && time && (
              <p>
                <StrikeSpikeButton drive={drive} time={time} />
              </p>
            )}
          </li>
        ))}
      </ul>
    </Panel>
  );
}
