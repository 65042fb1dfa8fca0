/** What the gateway has last said. Everything here is bounded by the number of drives and alarms. */

import type { AlarmMessage } from '../../../src/messages/alarm.js';
import type { DemoStatus } from '../../../src/messages/demo.js';
import type { DriveEntry } from '../../../src/messages/drive.js';
import { PRIORITIES } from '../../../src/messages/priorities.js';
import type { Telemetry } from '../../../src/messages/telemetry.js';
import { Cell, useCell } from './cell.js';
import { RecentLoad } from './recent-load.js';

export interface Drive extends Omit<DriveEntry, 'signal'> {
  name: string;
  /** The latest state of its signal, if it has no torque channel. */
  withoutTorque: DriveEntry['signal'] | null;
  /** How long its telemetry stays fresh. */
  freshForMs: number;
  /** On the browser's monotonic clock. */
  heardAtMs: number;
  /** Rises with each event, so that lists know when to fetch again. */
  events: number;
  recent: RecentLoad;
}

const TELEMETRY_LATE_MS = 2500;

export class Plant {
  connected = false;
  /** null until the first connection. */
  drives: Map<string, Drive> | null = null;
  demo: DemoStatus | null = null;
  /** Changes after an alarm has, but at most once a second, so that a flood of alarms brings no flood of requests. */
  alarmNews = 0;
  /** The gateway's time when it was last heard. */
  heardAtMs = 0;
  private alarmChanges = 0;
  private clockOffsetMs = Date.now() - performance.now();
  private readonly standing = new Map<string, AlarmMessage>();

  /** By the gateway's clock, which labels all data and may differ from this computer's. */
  nowMs(): number {
    return Math.round(performance.now() + this.clockOffsetMs);
  }

  /** Where a chart of the present ends: it stands still while the gateway is not heard. */
  chartEndMs(): number {
    return this.connected ? this.nowMs() : this.heardAtMs;
  }

  everySecond(): void {
    this.alarmNews = this.alarmChanges;
  }

  setClock(time: string): void {
    this.heardAtMs = Date.parse(time);
    this.clockOffsetMs = this.heardAtMs - performance.now();
  }

  setDrives(entries: DriveEntry[]): void {
    const drives = entries.map(
      ({ signal, ...entry }): Drive => ({
        ...entry,
        name: entry.label ?? entry.id,
        withoutTorque: signal.hasTorque ? null : signal,
        freshForMs: signal.lostAfterS * 1000 + TELEMETRY_LATE_MS,
        heardAtMs: signal.ok ? performance.now() : Number.NEGATIVE_INFINITY,
        events: 0,
        recent: new RecentLoad(),
      }),
    );
    this.drives = new Map(drives.map((drive) => [drive.id, drive]));
  }

  hear(telemetry: Telemetry): void {
    const drive = this.drives?.get(telemetry.drive);
    if (!drive) return;
    Object.assign(drive, { telemetry, heardAtMs: performance.now() });
    drive.recent.add(telemetry);
  }

  /** Whether its live figures can be believed now. */
  isLive(drive: Drive): boolean {
    const lost = this.standing.get(`${drive.id}/signal.lost`)?.active;
    return this.connected && !lost && performance.now() - drive.heardAtMs < drive.freshForMs;
  }

  setAlarms(alarms: AlarmMessage[]): void {
    this.standing.clear();
    for (const alarm of alarms) this.changeAlarm(alarm);
  }

  changeAlarm(alarm: AlarmMessage): void {
    this.alarmChanges++;
    if (alarm.state === 'normal') this.standing.delete(keyOf(alarm));
    else this.standing.set(keyOf(alarm), alarm);
  }

  /** Those that are not normal, the most urgent first. */
  alarms(driveId?: string): AlarmMessage[] {
    return [...this.standing.values()]
      .filter(({ drive }) => driveId === undefined || drive === driveId)
      .sort((a, b) => urgency(b) - urgency(a) || beganMs(b) - beganMs(a) || excess(b) - excess(a) || b.seq - a.seq);
  }

  nameOf(driveId: string): string {
    return this.drives?.get(driveId)?.name ?? driveId;
  }
}

export const keyOf = ({ drive, alarm }: AlarmMessage): string => `${drive}/${alarm}`;
export const awaitsOperator = ({ state }: AlarmMessage): boolean => state.endsWith('unacknowledged');
export const isSilenced = ({ state }: AlarmMessage): boolean => state === 'shelved' || state === 'out-of-service';

/** The lesser alarms that acknowledging this one answers too. */
export function companionsOf(lead: AlarmMessage, alarms: AlarmMessage[]): AlarmMessage[] {
  if (!lead.overload || !awaitsOperator(lead)) return [];
  const own = alarms.filter(
    (each) => each.drive === lead.drive && each.overload === lead.overload && awaitsOperator(each),
  );
  return own[0] === lead ? own.slice(1) : [];
}

/** One entry for each overload. `alarms` has the most urgent first. */
export function withoutCompanions(alarms: AlarmMessage[]): AlarmMessage[] {
  const companions = new Set(alarms.flatMap((alarm) => companionsOf(alarm, alarms)));
  return alarms.filter((alarm) => !companions.has(alarm));
}

const beganMs = ({ overload, time }: AlarmMessage): number => Date.parse(overload ?? time);
/** Of the parts that one overload has struck, the one that is furthest over its limit leads. */
const excess = ({ overload, value, limit }: AlarmMessage): number => (overload && value && limit ? value / limit : 0);

function urgency(alarm: AlarmMessage): number {
  const standing = isSilenced(alarm) ? 0 : awaitsOperator(alarm) ? 2 : 1;
  return standing * 100 + PRIORITIES.indexOf(alarm.priority) * 10 + Number(alarm.state === 'unacknowledged');
}

export const plant = new Cell(new Plant());
export const usePlant = (): Plant => useCell(plant);
