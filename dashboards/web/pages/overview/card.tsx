import type { VNode } from 'preact';
import {
  closestCheck,
  driveVerdict,
  presentLoad,
  shortestLife,
  signalVerdict,
  TONE_OF_CHECK,
} from '../../assessment.js';
import { Reading } from '../../controls/panel.js';
import { Meter, Status } from '../../controls/status.js';
import { hours, percent, UNKNOWN, words } from '../../format.js';
import { link } from '../../state/place.js';
import { type Drive, usePlant } from '../../state/plant.js';
import { dueText } from '../drive/life.js';
import { Sparkline } from './sparkline.js';

export function DriveCard({ drive, withTrend }: { drive: Drive; withTrend: boolean }): VNode {
  const plant = usePlant();
  const [verdict, signal] = [driveVerdict(plant, drive), signalVerdict(plant, drive)];
  const [load, closest, shortest] = [presentLoad(drive), closestCheck(drive), shortestLife(drive)];
  const live = plant.isLive(drive);
  return (
    <a class={`drive-card ${verdict.tone}`} href={link(['drives', drive.id])}>
      <header>
        <h2>{drive.name}</h2>
        <Status tone={verdict.tone}>{verdict.text}</Status>
      </header>
      <div class={`card-torque ${live ? '' : 'stale'}`}>
        <p>
          <strong>
            <Reading text={load.torque} />
          </strong>
          {!live && drive.telemetry && <span class="tag">stale</span>}
          <span class="hint">{load.ofLimit}</span>
        </p>
        <Meter share={load.share} tone={load.tone} />
      </div>
      {withTrend && <Sparkline drive={drive} />}
      <dl>
        <div>
          <dt>Closest to limit</dt>
          <dd>
            {closest && closest.check.status !== 'ok' ? (
              <Status tone={TONE_OF_CHECK[closest.check.status]}>{percent(closest.check.utilisation)}</Status>
            ) : (
              percent(closest?.check.utilisation)
            )}
          </dd>
          <dd class="hint">{closest && `${closest.part.id} ${words(closest.check.rule).toLowerCase()}`}</dd>
        </div>
        <div>
          <dt>Remaining life</dt>
          <dd>
            {shortest && shortest.tone !== 'normal' ? (
              <Status tone={shortest.tone}>{hours(shortest.life.remainingH)}</Status>
            ) : (
              hours(shortest?.life.remainingH)
            )}
          </dd>
          <dd class="hint">{shortest ? `${shortest.what}, ${dueText(shortest.life)}` : 'no rated wear'}</dd>
        </div>
        <div>
          <dt>Signal</dt>
          <dd>{signal.tone === 'normal' ? signal.text : <Status tone={signal.tone}>{signal.text}</Status>}</dd>
          <dd class="hint">{live && load.speed !== UNKNOWN && load.speed}</dd>
        </div>
      </dl>
    </a>
  );
}
