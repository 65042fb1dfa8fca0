import type { VNode } from 'preact';
import { driveStatus } from '../../assessment.js';
import { Tabs } from '../../controls/buttons.js';
import { Empty } from '../../controls/panel.js';
import { Status } from '../../controls/status.js';
import { useCell } from '../../state/cell.js';
import { link, place } from '../../state/place.js';
import { type Drive, usePlant } from '../../state/plant.js';
import { PartPanels } from './diagnosis/section.js';
import { EventsView } from './events.js';
import { LoadView } from './load.js';
import { MaintenanceView } from './maintenance.js';
import { OverloadButton } from './overload.js';
import { periodQuery } from './periods.js';
import { StatusView } from './status.js';
import { ThresholdsPanel } from './thresholds.js';
import { VibrationView } from './vibration.js';
import { WaveformView } from './waveform.js';
import { WithoutTorque } from './without-torque.js';

const VIEWS: [view: string, text: string, View: (props: { drive: Drive }) => VNode][] = [
  ['', 'Status', StatusView],
  ['load', 'Load', LoadView],
  ['vibration', 'Vibration', VibrationView],
  ['events', 'Events', EventsView],
  ['waveform', 'Waveforms', WaveformView],
  ['maintenance', 'Maintenance', MaintenanceView],
];

const SHARE_A_PERIOD = ['', 'load', 'vibration', 'events'];

function Views({ drive, view }: { drive: Drive; view: string }): VNode {
  const View = VIEWS.find(([name]) => name === view)?.[2];
  const { query } = useCell(place);
  const carried = (to: string): boolean => SHARE_A_PERIOD.includes(view) && SHARE_A_PERIOD.includes(to);
  return (
    <>
      <Tabs
        tabs={VIEWS.map(([name, title]) => ({
          href: link(['drives', drive.id, ...(name ? [name] : [])], carried(name) ? periodQuery(query) : {}),
          text: title,
          current: name === view,
        }))}
      />
      {View ? <View drive={drive} /> : <Empty title="There is no such page" />}
    </>
  );
}

export function DrivePage({ drive, view = '' }: { drive: Drive; view?: string }): VNode {
  const { tone, text } = driveStatus(usePlant(), drive);
  return (
    <>
      <header class="page-head">
        <h1>{drive.name}</h1>
        {drive.name !== drive.id && <p class="hint">{drive.id}</p>}
        <Status tone={tone}>{text}</Status>
        <div class="tools">
          <OverloadButton driveId={drive.id} />
        </div>
      </header>
      {drive.withoutTorque ? <WithoutTorque drive={drive} /> : <Views drive={drive} view={view} />}
      {drive.withoutTorque && <ThresholdsPanel drive={drive} />}
      {drive.withoutTorque && drive.hasSensors && <PartPanels drive={drive} />}
    </>
  );
}
