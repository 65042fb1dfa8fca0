import type { VNode } from 'preact';
import type { AlarmMessage } from '../../../../src/messages/alarm.js';
import { alarmGist, alarmTitle } from '../../assessment.js';
import { Prose } from '../../controls/prose.js';
import { Status } from '../../controls/status.js';
import { age, dateTime, known, number, quantity, words } from '../../format.js';
import { link } from '../../state/place.js';
import { awaitsOperator, companionsOf, isSilenced, keyOf, usePlant, withoutCompanions } from '../../state/plant.js';
import { AcknowledgeButton, RestoreButton, ShelveButton, WaveformLink } from './actions.js';

function stateText({ state, latched, active, shelvedUntil }: AlarmMessage): string {
  if (state === 'shelved' && shelvedUntil) return `Shelved until ${dateTime(shelvedUntil).slice(0, -3)}`;
  if (state === 'returned-unacknowledged') return 'Returned, unacknowledged';
  return state === 'unacknowledged' && latched && !active ? 'Latched, unacknowledged' : words(state);
}

export function DriveLink({ id }: { id: string }): VNode {
  const drive = usePlant().drives?.get(id);
  return drive ? <a href={link(['drives', id])}>{drive.name}</a> : <span>{id}</span>;
}

export function AlarmList({ alarms }: { alarms: AlarmMessage[] }): VNode {
  const nowMs = usePlant().nowMs();
  return (
    <ul class="alarm-list">
      {withoutCompanions(alarms).map((alarm) => (
        <li key={keyOf(alarm)} class={`${alarm.priority} ${alarm.state}`}>
          <Status tone={isSilenced(alarm) ? 'unknown' : alarm.priority}>{words(alarm.priority)}</Status>
          <div class="alarm-text">
            <h3>
              <DriveLink id={alarm.drive} /> · {alarmTitle(alarm.alarm)}
              {alarm.state === 'returned-unacknowledged' && <span class="tag">returned</span>}
            </h3>
            <p title={alarm.message}>
              <Prose text={alarmGist(alarm)} />
            </p>
            {companionsOf(alarm, alarms).map((other) => (
              <p key={other.alarm} class="hint" title={other.message}>
                <strong>With {alarmTitle(other.alarm)}:</strong> <Prose text={alarmGist(other)} />
              </p>
            ))}
            <p class="hint">
              {stateText(alarm)}
              {alarm.raisedAt &&
                ` · raised ${dateTime(alarm.raisedAt)}, ${age((nowMs - Date.parse(alarm.raisedAt)) / 1000)} ago`}
              {alarm.occurrences > 1 && ` · ${number(alarm.occurrences)} times`}
              {alarm.user && ` · ${alarm.user}`}
              {alarm.note && `: “${alarm.note}”`}
            </p>
          </div>
          <div class="alarm-value">
            {known(alarm.value) && <strong>{quantity(alarm.value, alarm.unit, alarm.limit)}</strong>}
            {known(alarm.limit) && <span class="hint">limit {quantity(alarm.limit, alarm.unit)}</span>}
          </div>
          <div class="tools">
            <WaveformLink alarm={alarm} />
            {isSilenced(alarm) ? <RestoreButton alarm={alarm} /> : <ShelveButton alarm={alarm} />}
            {awaitsOperator(alarm) && <AcknowledgeButton alarm={alarm} />}
          </div>
        </li>
      ))}
    </ul>
  );
}
