import type { VNode } from 'preact';
import type { ThresholdStatus } from '../../../../src/messages/threshold.js';
import { checkTitle, driveStatus, TONE_OF_CHECK, tightestChecks, torqueSizeNm } from '../../assessment.js';
import { Flagged, Meter, Status } from '../../controls/status.js';
import { number, percent, torqueUnit, withUnit } from '../../format.js';
import { link } from '../../state/place.js';
import { type Drive, usePlant } from '../../state/plant.js';
import { RECENT_SPAN_MS } from '../../state/recent-load.js';
import { ThresholdList } from '../drive/thresholds.js';
import { WithoutTorque } from '../drive/without-torque.js';
import { LiveTorque, RemainingLife, SignalAndSpeed } from './figures.js';
import { Sparkline } from './sparkline.js';

const LISTED_CHECKS = 3;

export function DriveCard({ drive, thresholds }: { drive: Drive; thresholds: ThresholdStatus[] }): VNode {
  const plant = usePlant();
  const { tone, text } = driveStatus(plant, drive);
  const tightest = tightestChecks(drive).slice(0, LISTED_CHECKS);
  const [lowNm, highNm] = drive.recent.extremesNm();
  const unit = torqueUnit(torqueSizeNm(drive));
  const header = (
    <header>
      <h2>{drive.name}</h2>
      <Status tone={tone}>{text}</Status>
    </header>
  );
  const own = thresholds.length > 0 && (
    <section>
      <h3>Your thresholds</h3>
      <ThresholdList drive={drive} statuses={thresholds} />
    </section>
  );
  if (drive.withoutTorque) {
    return (
      <a class={`drive-card ${tone}`} href={link(['drives', drive.id])}>
        {header}
        <WithoutTorque drive={drive} />
        {own}
      </a>
    );
  }
  return (
    <a class={`drive-card ${tone}`} href={link(['drives', drive.id])}>
      {header}
      <LiveTorque drive={drive} />
      <figure>
        <Sparkline drive={drive} />
        <figcaption>
          <span>{RECENT_SPAN_MS / 60_000} min ago</span>
          {highNm !== undefined && (
            <span>
              {number(lowNm / unit.factor, 3)} to {withUnit(number(highNm / unit.factor, 3), unit.name)}
            </span>
          )}
          <span>{plant.connected ? 'now' : 'stale'}</span>
        </figcaption>
      </figure>
      <section>
        <h3>Closest to a limit, at their worst</h3>
        <ul class="tightest">
          {tightest.map(({ part, check }) => (
            <li key={`${part.id} ${check.rule}`}>
              <span>{checkTitle({ part, check })}</span>
              <Meter share={check.utilisation} tone={TONE_OF_CHECK[check.status]} />
              <Flagged tone={TONE_OF_CHECK[check.status]}>{percent(check.utilisation)}</Flagged>
            </li>
          ))}
        </ul>
        {tightest.length === 0 && <p class="hint">nothing is rated yet</p>}
      </section>
      {own}
      <footer>
        <div>
          <h3>Remaining life</h3>
          <RemainingLife drive={drive} />
        </div>
        <div>
          <h3>Signal</h3>
          <SignalAndSpeed drive={drive} />
        </div>
      </footer>
    </a>
  );
}
