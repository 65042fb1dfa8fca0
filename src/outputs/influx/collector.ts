/** Decides which readings become points, and how often. */
import type { AlarmMessage } from '../../messages/alarm.js';
import type { LoadSpectrumTable } from '../../messages/spectra.js';
import type { DriveSummary } from '../../messages/summary.js';
import type { Telemetry } from '../../messages/telemetry.js';
import type { Clock } from '../../runtime/clock.js';
import type { Outbox } from '../../store/outbox.js';
import type { Point, Points } from './points.js';

const EVERY_S = { summary: 30, spectrum: 600, status: 30 };

export interface DriveWithSpectrum {
  id: string;
  loadSpectrum(): LoadSpectrumTable;
}

export class Collector {
  private pending: Point[] = [];
  private readonly startS: number;
  private readonly dueS = new Map<string, number>();
  /** The newest alarm message that a status has covered. It starts at 0, since the last run may have left changes unwritten. */
  private statedSeq = 0;

  constructor(
    private readonly points: Points,
    private readonly deps: { drives: { all(): DriveWithSpectrum[] }; outbox: Outbox; clock: Clock },
  ) {
    this.startS = deps.clock.monotonicS();
  }

  /** The wait doubles from the start up to its full length, so that a new installation fills its dashboards at once. */
  private isDue(what: keyof typeof EVERY_S, drive = ''): boolean {
    const nowS = this.deps.clock.monotonicS();
    const key = `${what}/${drive}`;
    if (nowS < (this.dueS.get(key) ?? nowS)) return false;
    // Half a second short, or a reading that comes a moment early would wait for the one after it.
    this.dueS.set(key, nowS + Math.min(nowS - this.startS, EVERY_S[what]) - 0.5);
    return true;
  }

  telemetry(reading: Telemetry): void {
    this.pending.push(this.points.torque(reading));
  }

  life(driveId: string, summary: DriveSummary): void {
    const nowMs = this.deps.clock.wallMs();
    if (this.isDue('summary', driveId)) this.pending.push(...this.points.summary(nowMs, driveId, summary));
    const drive = this.deps.drives.all().find(({ id }) => id === driveId);
    if (drive && summary.coveredS > 0 && this.isDue('spectrum', driveId)) {
      this.pending.push(...this.points.loadSpectrum(nowMs, driveId, drive.loadSpectrum()));
    }
  }

  /** What has gathered since the last call. */
  take({ online } = { online: true }): Point[] {
    const everything = this.isDue('status') || !online;
    if (everything || this.deps.outbox.lastSeq > this.statedSeq) this.addStatus(everything, online);
    const { pending } = this;
    this.pending = [];
    return pending;
  }

  private addStatus(everything: boolean, online: boolean): void {
    const { outbox, clock } = this.deps;
    const drives = this.deps.drives.all();
    const nowMs = clock.wallMs();
    if (everything) this.pending.push(this.points.heartbeat(nowMs, { online, drives: drives.length }));
    const byDrive = new Map<string, AlarmMessage[]>(drives.map(({ id }) => [id, []]));
    for (const { drive, message } of outbox.latestAlarms())
      byDrive.set(drive, [...(byDrive.get(drive) ?? []), message]);
    for (const [drive, latest] of byDrive) {
      const due = latest.filter(({ seq, state }) => seq > this.statedSeq || (everything && state !== 'normal'));
      this.pending.push(...due.map((message) => this.points.alarmState(nowMs, message)));
      const configured = drives.some(({ id }) => id === drive);
      if (due.length > 0 || (everything && configured)) this.pending.push(this.points.alarmCount(nowMs, drive, latest));
    }
    this.statedSeq = outbox.lastSeq;
  }
}
