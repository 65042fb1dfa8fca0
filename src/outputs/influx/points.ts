/** The gateway's messages as InfluxDB points. No tag shares its name with a field, which InfluxDB 3 forbids. */
import type { AlarmMessage } from '../../messages/alarm.js';
import type { EventMessage } from '../../messages/event.js';
import type { Life, PartSummary } from '../../messages/part.js';
import type { LoadSpectrumTable } from '../../messages/spectra.js';
import type { DriveSummary } from '../../messages/summary.js';
import type { Telemetry } from '../../messages/telemetry.js';

export interface Point {
  measurement: string;
  tags: Record<string, string>;
  fields: Record<string, number | string | boolean>;
  /** Microseconds since 1970, which a double holds exactly. */
  timestamp: number;
}

/** Points in one file of the queue and in one request: few enough that preparing them does not hold up an alarm. */
export const BATCH_POINTS = 1000;

type Fields = Record<string, number | string | boolean | null | undefined>;

const SPECTRUM_ROWS = 32;

/** Two messages of one series in the same millisecond would overwrite each other, so their number gives the microseconds. */
const numbered = (time: string, number: number): number => Date.parse(time) * 1000 + (number % 1000);

export class Points {
  constructor(private readonly gateway: string) {}

  /** An unknown figure is left out: one NaN would have the whole line refused. */
  private point(measurement: string, tags: Point['tags'], timestamp: number, all: Fields): Point {
    const fields: Point['fields'] = {};
    for (const [name, value] of Object.entries(all)) {
      if (value !== null && value !== undefined && (typeof value !== 'number' || Number.isFinite(value))) {
        fields[name] = value;
      }
    }
    return { measurement, tags: { gateway: this.gateway, ...tags }, fields, timestamp };
  }

  heartbeat(nowMs: number, fields: { online: boolean; drives: number }): Point {
    return this.point('heartbeat', {}, nowMs * 1000, fields);
  }

  torque({ time, drive, ...figures }: Telemetry): Point {
    return this.point('torque', { drive }, Date.parse(time) * 1000, figures);
  }

  summary(nowMs: number, drive: string, summary: DriveSummary): Point[] {
    const { samples, coveredS, gapS, torque, load, parts } = summary;
    const { damageEquivalent: _, ...rainflow } = summary.rainflow;
    const totals = { usedSamples: samples.used, rejectedSamples: samples.rejected, coveredS, gapS };
    return [
      this.point('totals', { drive }, nowMs * 1000, { ...totals, ...torque, ...load, ...rainflow }),
      ...parts.flatMap((part) => this.part(nowMs * 1000, drive, part)),
    ];
  }

  private part(timestamp: number, drive: string, part: PartSummary): Point[] {
    const { id, model, bearingLife, fatigue, otherLives = [], checks } = part;
    const life = (wear: string, figures: Life | null): Point[] => {
      if (!figures) return [];
      const { consumed, lifeH, remainingH, remainingDays, runningH, unmeasuredShare, recent } = figures;
      const { lifeRangeH, widestInput, provisional, due } = figures;
      const range = { lifeLowH: lifeRangeH?.[0], lifeHighH: lifeRangeH?.[1], widestInput, provisional };
      const end = { dueDate: due?.date, dueDays: due?.days, dueDuty: due?.duty };
      const fields = { model, consumed, lifeH, remainingH, remainingDays, runningH, unmeasuredShare, ...range, ...end };
      return [
        this.point('life', { drive, part: id, wear }, timestamp, { ...fields, recentRemainingH: recent.remainingH }),
      ];
    };
    return [
      ...life('bearing', bearingLife),
      ...life('fatigue', fatigue),
      ...otherLives.flatMap((other) => life(other.rule, other)),
      ...Object.entries(part.gear ?? {})
        .map(([place, { positive, negative, equivalentTorqueNm, applicationFactor }]) =>
          this.point('gear', { drive, part: id, place }, timestamp, {
            positive,
            negative,
            equivalentTorqueNm,
            applicationFactor,
          }),
        )
        .filter(({ fields }) => Object.keys(fields).length > 0),
      ...checks.map(({ rule, status, utilisation, demand, limit, unit }) =>
        this.point('utilisation', { drive, part: id, rule }, timestamp, { status, utilisation, demand, limit, unit }),
      ),
    ];
  }

  /**
   * The torque classes widen as the load grows, so their number changes. Every snapshot still writes all the rows, the
   * spare ones with `timeS` 0. Otherwise a query for the last value of each row would mix two snapshots.
   */
  loadSpectrum(nowMs: number, drive: string, { torqueClasses }: LoadSpectrumTable): Point[] {
    const perRow = Math.ceil(torqueClasses.length / SPECTRUM_ROWS);
    return Array.from({ length: SPECTRUM_ROWS }, (_, row) => {
      const classes = torqueClasses.slice(row * perRow, (row + 1) * perRow);
      return this.point('load_spectrum', { drive, row: String(row).padStart(2, '0') }, nowMs * 1000, {
        fromNm: classes.at(0)?.fromNm,
        toNm: classes.at(-1)?.toNm,
        timeS: classes.reduce((sum, { timeS }) => sum + timeS, 0),
        revolutions: classes.reduce((sum, { revolutions }) => sum + revolutions, 0),
      });
    });
  }

  event({ time, drive, kind, wear, ...figures }: EventMessage): Point {
    const worst = (shares: (number | null)[]): number => Math.max(...shares.filter((share) => share !== null));
    return this.point('event', { drive, kind }, numbered(time, figures.id), {
      ...figures,
      bearingLife: worst(wear.map((part) => part.bearingLife)),
      fatigue: worst(wear.map((part) => part.fatigue)),
    });
  }

  alarm({ time, drive, alarm, ...change }: AlarmMessage): Point {
    return this.point('alarm', { drive, alarm }, numbered(time, change.seq), change);
  }

  /** Stamped with the present time, so that a query of the last minutes also finds an alarm that has stood for months. */
  alarmState(nowMs: number, alarmMessage: AlarmMessage): Point {
    const { drive, alarm, seq, state, active, priority, raisedAt, message } = alarmMessage;
    return this.point('alarm_state', { drive, alarm }, nowMs * 1000, {
      seq,
      state,
      active,
      priority,
      raisedAt,
      message,
    });
  }

  alarmCount(nowMs: number, drive: string, latest: AlarmMessage[]): Point {
    const raised = latest.filter(({ state }) => state.endsWith('acknowledged'));
    return this.point('alarm_count', { drive }, nowMs * 1000, {
      raised: raised.length,
      unacknowledged: raised.filter(({ state }) => state !== 'acknowledged').length,
      critical: raised.filter(({ priority }) => priority === 'critical').length,
      suppressed: latest.filter(({ state }) => state === 'shelved' || state === 'out-of-service').length,
    });
  }
}
