import type { VNode } from 'preact';
import { furthestFromZero } from '../../../../src/signal/peak.js';
import {
  checkTitle,
  closestCheck,
  presentLoad,
  shortestLife,
  signalStatus,
  TONE_OF_CHECK,
  wearOf,
  whyNoLife,
} from '../../assessment.js';
import { Empty, Panel, Stat } from '../../controls/panel.js';
import { number, percent, torque, UNKNOWN } from '../../format.js';
import { link } from '../../state/place.js';
import { type Drive, usePlant } from '../../state/plant.js';
import { AlarmList } from '../alarms/list.js';
import { PartPanels } from './diagnosis/section.js';
import { FindingsPanel } from './findings.js';
import { Due, hoursLeft } from './life.js';
import { ThresholdsPanel } from './thresholds.js';
import { TorquePanel } from './torque.js';
import { TrainPanel } from './train.js';

function DriveStats({ drive }: { drive: Drive }): VNode {
  const plant = usePlant();
  const [load, closest, shortest] = [presentLoad(drive), closestCheck(drive), shortestLife(drive)];
  const signal = signalStatus(plant, drive);
  const live = plant.isLive(drive);
  const { samples = 0, intervalS = 0 } = drive.telemetry ?? {};
  return (
    <dl class="stats">
      <Stat label="Torque, peak of 1 s" value={load.torque} tone={load.tone} stale={!live}>
        {load.ofLimit}
      </Stat>
      <Stat label="Speed" value={load.speed} stale={!live}>
        {load.power === UNKNOWN ? 'not known' : `power ${load.power}`}
      </Stat>
      <Stat
        label="Closest to its limit"
        value={percent(closest?.check.utilisation)}
        tone={closest && TONE_OF_CHECK[closest.check.status]}
        stale={!plant.connected}
      >
        {closest ? checkTitle(closest) : 'nothing is rated yet'}
      </Stat>
      {drive.parts.flatMap(wearOf).length === 0 ? (
        <Stat label="Peak torque so far" value={torque(furthestFromZero(drive.torque))} stale={!plant.connected}>
          no part has a rated life
        </Stat>
      ) : (
        <Stat label="Remaining life" value={hoursLeft(shortest?.life)} tone={shortest?.tone} stale={!plant.connected}>
          {shortest ? <Due {...shortest} owner={`${shortest.part.id} `} /> : whyNoLife(drive)}
        </Stat>
      )}
      <Stat label="Signal" value={signal.text} tone={signal.tone}>
        <a href={link(['drives', drive.id, 'maintenance'])}>
          {live && intervalS > 0
            ? `${number(samples / intervalS, samples < 10 ? 2 : 1)} samples a second`
            : 'see its source'}
        </a>
      </Stat>
    </dl>
  );
}

export function StatusView({ drive }: { drive: Drive }): VNode {
  const alarms = usePlant().alarms(drive.id);
  return (
    <>
      <DriveStats drive={drive} />
      <FindingsPanel drive={drive.id} validity={drive.validity} />
      <TorquePanel drive={drive} />
      {alarms.length > 0 && (
        <Panel title="Alarms of this drive">
          <AlarmList alarms={alarms} />
        </Panel>
      )}
      <ThresholdsPanel drive={drive} />
      <TrainPanel parts={drive.parts} train={drive.train} />
      <PartPanels drive={drive} />
      {drive.parts.length === 0 && (
        <Panel title="Parts">
          <Empty title="No parts are named">
            Name them under <code>parts</code> in the configuration to get their limits, alarms and remaining life.
          </Empty>
        </Panel>
      )}
    </>
  );
}
