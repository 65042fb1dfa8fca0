import type { VNode } from 'preact';
import { OperateButton } from '../../controls/operate.js';
import { api, post } from '../../state/api.js';
import { usePlant } from '../../state/plant.js';

/** In the demo only. With no drive given, it takes the demo's first. */
export function OverloadButton({ driveId }: { driveId?: string }): VNode | null {
  const plant = usePlant();
  const drive = plant.demo?.drives.find((id) => id === (driveId ?? id));
  if (drive === undefined) return null;
  const inject = async (): Promise<string> => {
    await post(api(['demo', 'overload']), { drive });
    return `The simulator is overloading ${plant.nameOf(drive)}`;
  };
  return (
    <OperateButton icon="bolt" atOnce={inject}>
      Inject an overload
    </OperateButton>
  );
}
