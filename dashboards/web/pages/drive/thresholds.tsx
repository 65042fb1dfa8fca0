/** The user's own limits, each with its present value. */
import type { VNode } from 'preact';
import { figureTitle } from '../../../../src/alarms/titles.js';
import type { ThresholdStatus } from '../../../../src/messages/threshold.js';
import { Panel } from '../../controls/panel.js';
import { Flagged, type Tone } from '../../controls/status.js';
import { known, quantity } from '../../format.js';
import { api } from '../../state/api.js';
import { type Drive, isSilenced, type Plant, usePlant } from '../../state/plant.js';
import { useFetched } from '../../state/use-fetched.js';

export type Thresholds = (drive: Drive) => ThresholdStatus[];

/** One request serves every drive of a page. A value that could not be renewed is not known. */
export function useThresholds(drives: Drive[]): Thresholds {
  const { connected } = usePlant();
  const any = drives.some(({ thresholds }) => thresholds.length > 0);
  const { data, error } = useFetched<(ThresholdStatus & { drive: string })[]>(any ? api(['thresholds']) : null, {
    everyS: 2,
  });
  return ({ id, thresholds }) =>
    data && !error && connected
      ? data.filter(({ drive }) => drive === id)
      : thresholds.map((each) => ({ ...each, value: null }));
}

/** The priority of its alarm, if that stands. A value can also be beyond its limit during a delay, or while shelved. */
function toneOf(plant: Plant, drive: Drive, { name, value, limit, below }: ThresholdStatus): Tone {
  const standing = plant.alarms(drive.id).find(({ alarm }) => alarm === `threshold.${name}`);
  if (standing && !isSilenced(standing) && standing.state !== 'returned-unacknowledged') return standing.priority;
  if (!known(value)) return 'unknown';
  return (below ? value < limit : value > limit) ? 'failed' : 'normal';
}

export function ThresholdList({ drive, statuses }: { drive: Drive; statuses: ThresholdStatus[] }): VNode {
  const plant = usePlant();
  return (
    <ul class="thresholds" aria-label="Thresholds">
      {statuses.map((status) => {
        const { name, watched, value, limit, below, unit } = status;
        return (
          <li key={name}>
            <span>
              {name}:{' '}
              <span class="hint">
                {figureTitle(watched)}, at {below ? 'least' : 'most'} {quantity(limit, unit)}
              </span>
            </span>
            <Flagged tone={toneOf(plant, drive, status)}>
              {known(value) ? quantity(value, unit, limit) : 'not known'}
            </Flagged>
          </li>
        );
      })}
    </ul>
  );
}

export function ThresholdsPanel({ drive }: { drive: Drive }): VNode | null {
  const statuses = useThresholds([drive])(drive);
  return statuses.length > 0 ? (
    <Panel title="Your thresholds">
      <div class="padded">
        <ThresholdList drive={drive} statuses={statuses} />
      </div>
    </Panel>
  ) : null;
}
