/** What vibration says of a part, for its panel, where it stands beside the rated life. */
import type { VNode } from 'preact';
import type { LiveDiagnosis } from '../../../../../src/messages/diagnosis.js';
import { FAULT_NAMES } from '../../../../../src/messages/fault-names.js';
import type { StatusLabel } from '../../../assessment.js';
import { OutOfDate } from '../../../controls/panel.js';
import { Status } from '../../../controls/status.js';
import { dateTime, number, withUnit } from '../../../format.js';
import { api } from '../../../state/api.js';
import type { Drive } from '../../../state/plant.js';
import { type Fetched, useFetched } from '../../../state/use-fetched.js';
import { PartPanel } from '../part.js';
import { decibels, EnvelopeSpectrum, GearAverage } from './evidence.js';
import { DiagnosisTrend } from './trend.js';

const EVERY_S = 5;

function statusOf({ verdict, findings }: LiveDiagnosis, isStale: boolean): StatusLabel {
  if (verdict === 'fault')
    return {
      tone: 'failed',
      text: `Fault: ${findings.map(({ fault }) => FAULT_NAMES[fault].toLowerCase()).join(', ')}`,
    };
  return verdict === 'not-rated' || isStale
    ? { tone: 'unknown', text: 'Not rated' }
    : { tone: 'normal', text: 'No fault found' };
}

function figuresOf({ time, dutyClass, levels, gear }: NonNullable<LiveDiagnosis['latest']>): string {
  const figures = [
    `Last snapshot ${dateTime(time)}, at ${dutyClass}`,
    `RMS ${withUnit(number(levels.rmsG, 3), 'g')}`,
    `velocity ${withUnit(number(levels.velocityRmsMmS, 3), 'mm/s')}`,
    `kurtosis ${number(levels.kurtosis, 3)}`,
    ...(gear ? [`FM4 ${number(gear.fm4, 3)}`, `NA4 ${number(gear.na4, 3)}`] : []),
  ];
  return figures.join(' · ');
}

function Section({
  drive,
  diagnosis,
  from,
}: {
  drive: string;
  diagnosis: LiveDiagnosis;
  from: Fetched<unknown>;
}): VNode {
  const { part, sensor, reason, findings, latest, snapshots } = diagnosis;
  const { tone, text } = statusOf(diagnosis, from.error !== undefined);
  return (
    <section class="diagnosis" aria-label={`Vibration of ${part}`}>
      <h3>
        Vibration at {sensor} <Status tone={tone}>{text}</Status>
      </h3>
      <OutOfDate from={from} />
      {findings.map(({ fault, since, scoreDb, thresholdDb }) => (
        <p key={fault}>
          {FAULT_NAMES[fault]} since {dateTime(since)}: <strong>{decibels(scoreDb)}</strong>, against a threshold of{' '}
          {decibels(thresholdDb)}.
        </p>
      ))}
      {reason && <p>{reason}.</p>}
      {latest?.bearing?.hidden.map((fault) => (
        <p key={fault}>{FAULT_NAMES[fault]}: its lines fall on those of a shaft or the mains, so it may be missed.</p>
      ))}
      {latest && (
        <>
          <div class="figures">
            {latest.bearing && <EnvelopeSpectrum {...latest.bearing} />}
            {latest.gear && <GearAverage {...latest.gear} />}
            <DiagnosisTrend drive={drive} diagnosis={diagnosis} />
          </div>
          <p class="hint">{figuresOf(latest)}</p>
        </>
      )}
      {snapshots.length > 0 && (
        <p class="hint kept">
          Snapshots that raised an alarm, as CSV:
          {snapshots.map(({ id, time }) => (
            <a key={id} href={api(['drives', drive, 'parts', part, 'snapshots', id])} download="">
              {dateTime(time)}
            </a>
          ))}
        </p>
      )}
    </section>
  );
}

/** The panels of a drive's parts, each with its diagnosis if it has a sensor. */
export function PartPanels({ drive }: { drive: Drive }): VNode {
  const diagnoses = useFetched<LiveDiagnosis[]>(drive.hasSensors ? api(['drives', drive.id, 'diagnosis']) : null, {
    everyS: EVERY_S,
  });
  return (
    <>
      {!diagnoses.data && <OutOfDate from={diagnoses} />}
      <div class="parts">
        {drive.parts.map((part) => {
          const diagnosis = diagnoses.data?.find((each) => each.part === part.id);
          const status = diagnosis?.verdict === 'fault' ? statusOf(diagnosis, false) : undefined;
          return (
            <PartPanel key={part.id} part={part} status={status}>
              {diagnosis && <Section drive={drive.id} diagnosis={diagnosis} from={diagnoses} />}
            </PartPanel>
          );
        })}
      </div>
    </>
  );
}
