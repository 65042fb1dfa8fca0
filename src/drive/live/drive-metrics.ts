import type { SignalStatus } from '../../messages/signal.js';
import type { DriveSummary } from '../../messages/summary.js';
import { livesIn } from '../../parts/wear/lives.js';
import type { Metric } from '../../runtime/component.js';

/** A figure that is not known has no series, so that it cannot be mistaken for 0. */
export function driveMetrics(drive: string, summary: DriveSummary, signal: SignalStatus): Metric[] {
  const metric = (name: string, help: string, value: number | null | undefined, labels = {}): Metric[] =>
    typeof value === 'number'
      ? [{ name, help, type: name.endsWith('_total') ? 'counter' : 'gauge', labels: { drive, ...labels }, value }]
      : [];
  return [
    ...metric('drive_samples_total', 'Torque samples used', summary.samples.used),
    ...metric('drive_rejected_samples_total', 'Torque samples that added no load', summary.samples.rejected),
    ...metric('drive_covered_seconds_total', 'Time that was measured', summary.coveredS),
    ...metric('drive_gap_seconds', 'Time that was not measured', summary.gapS),
    ...metric('drive_signal_age_seconds', 'Age of the last good torque sample', signal.lastGoodAgeS),
    ...metric('drive_equivalent_torque_newton_metres', 'M_E', summary.load.equivalentTorqueNm),
    ...summary.parts.flatMap(({ id: part, bearingLife, fatigue, otherLives, gear, checks }) => [
      ...metric('part_bearing_life_consumed_ratio', 'Share of the rated life that is used', bearingLife?.consumed, {
        part,
      }),
      ...livesIn({ bearingLife, fatigue, otherLives }).flatMap(({ rule, life: { consumed, due } }) => [
        ...metric('part_life_consumed_ratio', 'Share of each life that is used', consumed, { part, rule }),
        ...metric('part_life_due_seconds', 'Time until it is due; none while provisional', due && 86_400 * due.days, {
          part,
          rule,
        }),
      ]),
      ...Object.entries(gear ?? {}).flatMap(([place, { applicationFactor }]) =>
        metric('part_application_factor_ratio', "K_A of a gear's measured duty", applicationFactor, { part, place }),
      ),
      ...checks.flatMap(({ rule, utilisation }) =>
        metric('part_utilisation_ratio', 'Demand over limit', utilisation, { part, rule }),
      ),
    ]),
  ];
}
