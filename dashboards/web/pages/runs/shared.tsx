import type { VNode } from 'preact';
import type { Run } from '../../../../src/messages/run.js';
import type { DriveSummary } from '../../../../src/messages/summary.js';
import { furthestFromZero } from '../../../../src/signal/peak.js';
import { OperateButton } from '../../controls/operate.js';
import { Status } from '../../controls/status.js';
import { known } from '../../format.js';
import { api, post } from '../../state/api.js';
import { plant } from '../../state/plant.js';

const VERDICTS = {
  pass: ['normal', 'Passed'],
  fail: ['failed', 'Failed'],
  inconclusive: ['unknown', 'Inconclusive'],
} as const;

export const lengthS = ({ from, to }: Run): number =>
  ((to ? Date.parse(to) : plant.value.nowMs()) - Date.parse(from)) / 1000;

export const tagsOf = ({ tags }: Run): string[] =>
  Array.isArray(tags) ? tags : Object.entries(tags).map(([name, value]) => `${name}: ${value}`);

export function peakNm(summaries: DriveSummary[]): number | null {
  const peaks = summaries.map(({ torque }) => furthestFromZero(torque)).filter(known);
  return peaks.sort((a, b) => Math.abs(b) - Math.abs(a)).at(0) ?? null;
}

/** A run that goes on can have failed already, but cannot have passed yet. */
export function Verdict({ run, drive }: { run: Run; drive?: string }): VNode {
  const { verdict = 'inconclusive' } = (drive === undefined ? run : run.results[drive]) ?? {};
  const [tone, text] = run.to || verdict === 'fail' ? VERDICTS[verdict] : (['unknown', 'Going on'] as const);
  return <Status tone={tone}>{text}</Status>;
}

export function StopButton({ run: { id } }: { run: Run }): VNode {
  const stop = async (): Promise<string> =>
    `Run ${id}: ${VERDICTS[(await post<Run>(api(['runs', id, 'stop']))).verdict][1].toLowerCase()}`;
  return (
    <OperateButton icon="pause" atOnce={stop}>
      Stop
    </OperateButton>
  );
}
