import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { alarmGist, alarmTitle } from '../assessment.js';
import { Icon } from '../controls/icon.js';
import { Prose } from '../controls/prose.js';
import { Mark } from '../controls/status.js';
import { age, counted, timeOfDay, words } from '../format.js';
import { AcknowledgeButton, WaveformLink } from '../pages/alarms/actions.js';
import { session } from '../state/api.js';
import { awaitsOperator, isSilenced, usePlant, withoutCompanions } from '../state/plant.js';
import { SilenceButton } from './horn.js';

export function StaleNotice(): VNode {
  const plant = usePlant();
  return (
    <div class="stale-notice" role="alert">
      <Icon name="unlinked" />
      <p>
        <strong>No connection to the gateway.</strong> All values and alarms are stale, as of{' '}
        {timeOfDay(plant.heardAtMs)} (
        <span aria-hidden="true">{age((plant.nowMs() - plant.heardAtMs) / 1000)} ago</span>). Reconnecting…
      </p>
    </div>
  );
}

/** Always in the same place and of the same height, so that an alarm moves nothing under the pointer. */
export function Banner(): VNode {
  const plant = usePlant();
  const alarms = withoutCompanions(plant.alarms());
  const sounding = alarms.filter((alarm) => !isSilenced(alarm));
  const waiting = sounding.filter(awaitsOperator).length;
  const [first] = sounding;
  const silenced = alarms.length - sounding.length;
  const news = !plant.connected ? '(stale) ' : waiting > 0 ? `(${waiting}) ` : '';
  useEffect(() => {
    document.title = `${news}${session.value?.gateway} · shaftwatch`;
  }, [news]);

  return (
    <section class={`banner ${first?.priority ?? 'normal'} ${waiting > 0 ? 'waiting' : ''}`} aria-label="Alarm banner">
      <Mark tone={first?.priority ?? (plant.connected ? 'normal' : 'unknown')} />
      <p aria-live="assertive">
        {first ? (
          <>
            <strong>
              {words(first.priority)}: {plant.nameOf(first.drive)} · {alarmTitle(first.alarm)}
              {first.state === 'returned-unacknowledged' && ', returned'}
            </strong>{' '}
            <span title={first.message}>
              <Prose text={alarmGist(first)} />
            </span>
          </>
        ) : plant.connected ? (
          'No active alarms'
        ) : (
          'Alarms are not known'
        )}
      </p>
      <div class="tools">
        {sounding.length > 1 && <a href="#/alarms">+{sounding.length - 1} more</a>}
        {sounding.length <= 1 && silenced > 0 && <a href="#/alarms">{counted(silenced, 'alarm')} silenced</a>}
        <SilenceButton />
        {first && <WaveformLink alarm={first} />}
        {first && (waiting > 0 ? <AcknowledgeButton primary alarm={first} /> : <span class="hint">Acknowledged</span>)}
      </div>
    </section>
  );
}
