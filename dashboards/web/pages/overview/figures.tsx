/** What a card and a row both show of a drive. */
import type { VNode } from 'preact';
import { presentLoad, shortestLife, signalStatus, whyNoLife } from '../../assessment.js';
import { Reading } from '../../controls/panel.js';
import { Flagged, Meter } from '../../controls/status.js';
import { UNKNOWN } from '../../format.js';
import { type Drive, usePlant } from '../../state/plant.js';
import { Due, hoursLeft } from '../drive/life.js';

type OfDrive = { drive: Drive };

export function LiveTorque({ drive }: OfDrive): VNode {
  const live = usePlant().isLive(drive);
  const { torque, ofLimit, share, tone } = presentLoad(drive);
  return (
    <div class={`live-torque ${live ? '' : 'stale'}`}>
      <p>
        <strong>
          <Reading text={torque} />
        </strong>
        {!live && drive.telemetry && <span class="tag">stale</span>}
        <span class="hint">{ofLimit}</span>
      </p>
      <Meter share={share} tone={tone} />
    </div>
  );
}

export function RemainingLife({ drive }: OfDrive): VNode {
  const shortest = shortestLife(drive);
  return (
    <>
      <Flagged tone={shortest?.tone}>{hoursLeft(shortest?.life)}</Flagged>
      <p class="hint">{shortest ? <Due {...shortest} /> : whyNoLife(drive)}</p>
    </>
  );
}

export function SignalAndSpeed({ drive }: OfDrive): VNode {
  const plant = usePlant();
  const { tone, text } = signalStatus(plant, drive);
  const { speed } = presentLoad(drive);
  return (
    <>
      <Flagged tone={tone}>{text}</Flagged>
      <p class="hint">{plant.isLive(drive) && speed !== UNKNOWN && speed}</p>
    </>
  );
}
