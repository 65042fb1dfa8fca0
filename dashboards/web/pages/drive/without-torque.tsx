import type { VNode } from 'preact';
import { presentLoad } from '../../assessment.js';
import { Empty } from '../../controls/panel.js';
import { known } from '../../format.js';
import { type Drive, usePlant } from '../../state/plant.js';

/** All that can be shown of a drive that has only a speed and thresholds. */
export function WithoutTorque({ drive }: { drive: Drive }): VNode {
  const plant = usePlant();
  const turning = plant.isLive(drive) && known(drive.withoutTorque?.speedRpm);
  return (
    <Empty title={turning ? presentLoad(drive).speed : 'No torque channel'}>
      {plant.connected && drive.withoutTorque?.line} Only its thresholds{drive.hasSensors && ' and its vibration'} are
      watched.
    </Empty>
  );
}
