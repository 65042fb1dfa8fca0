import type { VNode } from 'preact';
import type { AlarmMessage } from '../../../../src/messages/alarm.js';
import { alarmTitle } from '../../assessment.js';
import { LinkButton } from '../../controls/buttons.js';
import { Field } from '../../controls/dialog.js';
import { OperateButton, OperationDialog } from '../../controls/operate.js';
import { Prose } from '../../controls/prose.js';
import { Status } from '../../controls/status.js';
import { counted } from '../../format.js';
import { api, post } from '../../state/api.js';
import { link } from '../../state/place.js';
import { companionsOf, keyOf, usePlant } from '../../state/plant.js';

const HOUR_S = 3600;
const SHELVINGS: [durationS: number, text: string][] = [
  [HOUR_S / 4, '15 minutes'],
  [HOUR_S, '1 hour'],
  [8 * HOUR_S, '8 hours'],
  [24 * HOUR_S, '24 hours'],
  [7 * 24 * HOUR_S, '7 days'],
];

type OfAlarm = { alarm: AlarmMessage };

function operate({ drive, alarm }: AlarmMessage, word: string, body: object): Promise<unknown> {
  return post(api(['alarms', drive, alarm, word]), body);
}

function Subject({ alarms }: { alarms: AlarmMessage[] }): VNode {
  const plant = usePlant();
  return (
    <ul class="subject">
      {alarms.map((alarm) => (
        <li key={keyOf(alarm)}>
          <Status tone={alarm.priority}>
            {plant.nameOf(alarm.drive)} · {alarmTitle(alarm.alarm)}
          </Status>
          {alarms.length === 1 && (
            <p>
              <Prose text={alarm.message} />
            </p>
          )}
        </li>
      ))}
    </ul>
  );
}

/** It sends the `seq` that the operator saw, so an alarm that got worse while the dialog was open stays raised. */
export function AcknowledgeDialog({ alarms }: { alarms: AlarmMessage[] }): VNode {
  const standing = usePlant().alarms();
  const companions = standing
    .filter((lead) => alarms.some((alarm) => keyOf(alarm) === keyOf(lead)))
    .flatMap((lead) => companionsOf(lead, standing));
  return (
    <OperationDialog
      title={`Acknowledge ${alarms.length === 1 ? 'alarm' : counted(alarms.length, 'alarm')}`}
      verb="Acknowledge"
      perform={async (entered) => {
        const refusals: string[] = [];
        for (const alarm of alarms) {
          await operate(alarm, 'ack', { note: entered('note'), seq: alarm.seq }).catch(({ message }) =>
            refusals.push(message),
          );
        }
        if (refusals.length > 0) throw new Error([...new Set(refusals)].join(' '));
        return `${counted(alarms.length, 'alarm')} acknowledged`;
      }}
    >
      <Subject alarms={alarms} />
      {companions.length > 0 && (
        <p class="hint">
          Of the same overload, and acknowledged with it: {companions.map(({ alarm }) => alarmTitle(alarm)).join(', ')}.
        </p>
      )}
    </OperationDialog>
  );
}

export function AcknowledgeButton({ alarm, primary }: OfAlarm & { primary?: boolean }): VNode {
  return (
    <OperateButton primary={primary} icon="check" dialog={() => <AcknowledgeDialog alarms={[alarm]} />}>
      Acknowledge
    </OperateButton>
  );
}

export function ShelveButton({ alarm }: OfAlarm): VNode {
  const dialog = (): VNode => (
    <OperationDialog
      title="Shelve alarm"
      verb="Shelve"
      perform={async (entered) => {
        const [note, durationS] = [entered('note'), Number(entered('for'))];
        await (durationS > 0
          ? operate(alarm, 'shelve', { note, durationS })
          : operate(alarm, 'out-of-service', { note }));
        return durationS > 0 ? 'Alarm shelved' : 'Alarm taken out of service';
      }}
    >
      <Subject alarms={[alarm]} />
      <Field label="Silence it for">
        <select name="for">
          {SHELVINGS.map(([durationS, text]) => (
            <option key={durationS} value={durationS}>
              {text}
            </option>
          ))}
          <option value={0}>Until further notice (out of service)</option>
        </select>
      </Field>
    </OperationDialog>
  );
  return <OperateButton dialog={dialog}>Shelve</OperateButton>;
}

export function RestoreButton({ alarm }: OfAlarm): VNode {
  const [verb, word] = alarm.state === 'shelved' ? ['Unshelve', 'unshelve'] : ['Return to service', 'in-service'];
  const dialog = (): VNode => (
    <OperationDialog
      title={verb}
      verb={verb}
      perform={(entered) => operate(alarm, word, { note: entered('note') }).then(() => 'The alarm is in service again')}
    >
      <Subject alarms={[alarm]} />
    </OperationDialog>
  );
  return <OperateButton dialog={dialog}>{verb}</OperateButton>;
}

export function WaveformLink({ alarm }: OfAlarm): VNode | null {
  if (!usePlant().drives?.has(alarm.drive) || !alarm.raisedAt) return null;
  const query = { alarm: alarm.alarm, at: Date.parse(alarm.raisedAt), latest: 'yes' };
  return (
    <LinkButton icon="wave" href={link(['drives', alarm.drive, 'waveform'], query)}>
      Waveform
    </LinkButton>
  );
}
