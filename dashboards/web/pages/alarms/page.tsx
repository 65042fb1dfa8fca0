import type { VNode } from 'preact';
import { Tabs } from '../../controls/buttons.js';
import { OperateButton } from '../../controls/operate.js';
import { Empty, Panel } from '../../controls/panel.js';
import { awaitsOperator, isSilenced, usePlant, withoutCompanions } from '../../state/plant.js';
import { AcknowledgeDialog } from './actions.js';
import { Journal } from './journal.js';
import { AlarmList } from './list.js';

function Standing(): VNode {
  const plant = usePlant();
  const alarms = plant.alarms();
  const sounding = alarms.filter((alarm) => !isSilenced(alarm));
  const silenced = alarms.filter(isSilenced);
  const waiting = withoutCompanions(alarms).filter(awaitsOperator);
  const acknowledgeAll = waiting.length > 1 && (
    <OperateButton icon="check" dialog={() => <AcknowledgeDialog alarms={waiting} />}>
      Acknowledge all
    </OperateButton>
  );
  return (
    <>
      <Panel
        title="Active"
        hint={sounding.length > 0 && `${waiting.length} of ${withoutCompanions(sounding).length} unacknowledged`}
        tools={acknowledgeAll}
      >
        {sounding.length > 0 ? (
          <AlarmList alarms={sounding} />
        ) : (
          <Empty title={plant.connected ? 'No active alarms' : 'Alarms are not known'}>
            Earlier alarms are in the <a href="#/alarms/journal">journal</a>.
          </Empty>
        )}
      </Panel>
      {silenced.length > 0 && (
        <Panel title="Shelved and out of service" hint="These raise no banner">
          <AlarmList alarms={silenced} />
        </Panel>
      )}
    </>
  );
}

export function AlarmsPage({ view }: { view?: string }): VNode {
  const inJournal = view === 'journal';
  return (
    <>
      <header class="page-head">
        <h1>Alarms</h1>
      </header>
      <Tabs
        tabs={[
          { href: '#/alarms', text: 'Active', current: !inJournal },
          { href: '#/alarms/journal', text: 'Journal', current: inJournal },
        ]}
      />
      {inJournal ? <Journal /> : <Standing />}
    </>
  );
}
