/** The few figures of each drive that a control system reads, whatever its protocol. */
import { rank } from '../alarms/alarm.js';
import type { Alarms } from '../alarms/alarms.js';
import type { Drive } from '../drive/drive.js';
import type { Readings } from '../drive/live/readings.js';
import type { AlarmState } from '../messages/alarm.js';
import type { DriveSummary } from '../messages/summary.js';
import { livesIn } from '../parts/wear/lives.js';

/** `null` is unknown. A server must never show it as zero, or as the last value. */
export interface DriveFigures {
  signalGood: boolean;
  /** 0 for none, then 1 for low to 4 for critical. */
  alarmPriority: number;
  torqueNm: number | null;
  peakNm: number | null;
  speedRpm: number | null;
  remainingLifeH: number | null;
  product: string | null;
}

/** Each figure with its type, as OPC UA and Sparkplug both name it. */
export const FIGURE_TYPES = {
  signalGood: 'Boolean',
  alarmPriority: 'UInt16',
  torqueNm: 'Double',
  peakNm: 'Double',
  speedRpm: 'Double',
  remainingLifeH: 'Double',
  product: 'String',
} as const satisfies Record<keyof DriveFigures, string>;

/** Also for a drive that a server lists, and that is not running. */
export const UNKNOWN_FIGURES: Readonly<DriveFigures> = {
  signalGood: false,
  alarmPriority: 0,
  torqueNm: null,
  peakNm: null,
  speedRpm: null,
  remainingLifeH: null,
  product: null,
};

/** One instant. It is never changed, and is plain data that can go to a thread. */
export interface Snapshot {
  /** Rises with each renewal, and wraps after 65,535. */
  heartbeat: number;
  timeMs: number;
  /** The drives that are running. A reload may add and remove some. */
  drives: ReadonlyMap<string, DriveFigures>;
}

export type FiguredDrive = Pick<Drive, 'id' | 'signal' | 'summary' | 'telemetry' | 'product'>;

interface Uses {
  drives: { all(): FiguredDrive[] };
  alarms: Pick<Alarms, 'list'>;
  readings: Readings;
  clock: { wallMs(): number };
}

const STANDING: AlarmState[] = ['unacknowledged', 'acknowledged'];

function lowestLifeH({ parts }: DriveSummary): number | null {
  const known = parts.flatMap(livesIn).flatMap(({ life }) => life.remainingH ?? []);
  return known.length > 0 ? Math.min(...known) : null;
}

/** Renews the figures after each second's telemetry, so that none is skipped. It does nothing while nobody follows. */
export class Figures {
  private heartbeat = 0;
  private latest: Snapshot | undefined;
  private readonly followers = new Set<(snapshot: Snapshot) => void>();
  /** A summary is too dear to ask for each second. */
  private readonly livesH = new Map<string, number | null>();

  constructor(private readonly uses: Uses) {}

  /** `follower` is called at once, and then each second. It must not wait. Returns the function that ends this. */
  follow(follower: (snapshot: Snapshot) => void): () => void {
    const { readings } = this.uses;
    if (this.followers.size === 0) readings.on('second', this.renew).on('life', this.onLife);
    this.followers.add(follower);
    this.latest ??= this.snapshot();
    follower(this.latest);
    return () => {
      this.followers.delete(follower);
      if (this.followers.size > 0) return;
      readings.off('second', this.renew).off('life', this.onLife);
      this.latest = undefined;
      this.livesH.clear();
    };
  }

  private readonly onLife = (drive: string, summary: DriveSummary): void =>
    void this.livesH.set(drive, lowestLifeH(summary));

  private readonly renew = (): void => {
    this.heartbeat = (this.heartbeat + 1) % 0x1_0000;
    this.latest = this.snapshot();
    for (const follower of this.followers) follower(this.latest);
  };

  private snapshot(): Snapshot {
    const { drives, alarms, clock } = this.uses;
    const priorities = new Map<string, number>();
    for (const { drive, state, priority } of alarms.list()) {
      if (STANDING.includes(state)) priorities.set(drive, Math.max(priorities.get(drive) ?? 0, rank(priority) + 1));
    }
    const entries = drives.all().map((drive) => [drive.id, this.figuresOf(drive, priorities.get(drive.id))] as const);
    return { heartbeat: this.heartbeat, timeMs: clock.wallMs(), drives: new Map(entries) };
  }

  private figuresOf(drive: FiguredDrive, alarmPriority = 0): DriveFigures {
    const { id, telemetry } = drive;
    const signal = drive.signal();
    const always = { alarmPriority, product: drive.product() };
    if (!signal.ok) {
      this.livesH.delete(id);
      return { ...UNKNOWN_FIGURES, ...always };
    }
    if (!this.livesH.has(id)) this.onLife(id, drive.summary());
    return {
      signalGood: true,
      ...always,
      torqueNm: telemetry?.meanNm ?? null,
      peakNm: telemetry && Math.max(Math.abs(telemetry.minNm), Math.abs(telemetry.maxNm)),
      // A drive without a torque channel has no telemetry.
      speedRpm: signal.hasTorque ? (telemetry?.speedRpm ?? null) : signal.speedRpm,
      remainingLifeH: this.livesH.get(id) ?? null,
    };
  }
}
