import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ThresholdStatus } from '../../../../src/messages/threshold.js';
import { checkTitle, closestCheck, driveStatus, TONE_OF_CHECK } from '../../assessment.js';
import { Empty, Panel } from '../../controls/panel.js';
import { Flagged, Status } from '../../controls/status.js';
import { percent } from '../../format.js';
import { link } from '../../state/place.js';
import { type Drive, usePlant } from '../../state/plant.js';
import { RECENT_SPAN_MS } from '../../state/recent-load.js';
import { ThresholdList, type Thresholds } from '../drive/thresholds.js';
import { LiveTorque, RemainingLife, SignalAndSpeed } from './figures.js';
import { Sparkline } from './sparkline.js';

const TITLES = [
  'Drive',
  'Torque',
  `Last ${RECENT_SPAN_MS / 60_000} min`,
  'Closest to a limit',
  'Remaining life',
  'Signal',
];

function DriveRow({ drive, thresholds }: { drive: Drive; thresholds: ThresholdStatus[] }): VNode {
  const { tone, text } = driveStatus(usePlant(), drive);
  const closest = closestCheck(drive);
  return (
    <a class={`drive-row ${tone}`} href={link(['drives', drive.id])}>
      <div>
        <h3>{drive.name}</h3>
        <Status tone={tone}>{text}</Status>
      </div>
      <LiveTorque drive={drive} />
      <Sparkline drive={drive} />
      <div>
        <Flagged tone={closest && TONE_OF_CHECK[closest.check.status]}>{percent(closest?.check.utilisation)}</Flagged>
        <p class="hint">{closest ? checkTitle(closest) : 'nothing is rated yet'}</p>
      </div>
      <div>
        <RemainingLife drive={drive} />
      </div>
      <div>
        <SignalAndSpeed drive={drive} />
      </div>
      {thresholds.length > 0 && <ThresholdList drive={drive} statuses={thresholds} />}
    </a>
  );
}

/** For a plant with too many drives for cards. */
export function DriveRows({ drives, thresholdsOf }: { drives: Drive[]; thresholdsOf: Thresholds }): VNode {
  const [sought, seek] = useState('');
  const terms = sought.toLowerCase().split(' ');
  const found = drives.filter(({ id, name }) => terms.every((term) => `${id} ${name}`.toLowerCase().includes(term)));
  const search = (
    <input
      class="search"
      type="search"
      aria-label="Find a drive"
      placeholder="Find a drive"
      onInput={({ currentTarget }) => seek(currentTarget.value)}
    />
  );
  return (
    <Panel title="Drives" hint={found.length < drives.length && `${found.length} of ${drives.length}`} tools={search}>
      <div class="drive-row titles" aria-hidden="true">
        {TITLES.map((title) => (
          <span key={title}>{title}</span>
        ))}
      </div>
      {found.map((drive) => (
        <DriveRow key={drive.id} drive={drive} thresholds={thresholdsOf(drive)} />
      ))}
      {found.length === 0 && <Empty title="No drive has such a name" />}
    </Panel>
  );
}
