import { type DriveConfig, hasTorque } from '../../config/drives.js';
import type { Clock } from '../../runtime/clock.js';
import { type LoadBlock, type SampleBlock, samplesBetween } from '../../signal/block.js';
import type { Source } from '../../sources/source.js';
import type { Batch } from '../../store/store.js';
import type { DriveMonitor } from '../analysis/drive-monitor.js';
import type { TorqueSignal } from '../live/torque-signal.js';
import { DriveRun } from './drive-run.js';
import { RunTrigger } from './run-trigger.js';
import type { DriveRunState } from './saved-run.js';

/** What a drive needs of the gateway's runs. */
export interface RunKeeper {
  readonly quotaBytes: number;
  isOpen(id: number): boolean;
  /** For a drive's own channel. Neither waits for the disk. */
  beginTriggered(drive: string, name: string): void;
  end(id: number): void;
}

/** The runs that one drive takes part in. */
export class DriveRuns {
  readonly open = new Map<number, DriveRun>();
  private readonly trigger: RunTrigger | undefined;
  /** Their last samples wait for the disk. */
  private ended: [id: number, run: DriveRun][] = [];

  constructor(
    private readonly drive: {
      id: string;
      config: DriveConfig;
      monitor: DriveMonitor;
      wallMsAt(clockS: number): number;
      save(): void;
    },
    private readonly torque: TorqueSignal | undefined,
    saved: DriveRunState[],
    private readonly uses: { sources: ReadonlyMap<string, Source>; clock: Clock; runs: RunKeeper },
  ) {
    const { config } = drive;
    for (const state of saved) if (uses.runs.isOpen(state.id)) this.add(state);
    if (torque) {
      torque.onLateGap = (gap) => {
        for (const run of this.open.values()) run.noteLateGap(gap);
      };
    }
    const isOn = [...this.open.values()].some(({ isTriggered }) => isTriggered);
    this.trigger =
      config.runs && hasTorque(config) ? new RunTrigger(config.runs, config, uses.sources, isOn) : undefined;
  }

  reads(source: Source): boolean {
    return source === this.trigger?.source;
  }

  /** Passes the block on to `take`, cut where the drive's channel begins or ends a run. */
  receive(source: Source, block: SampleBlock, take: (piece: SampleBlock) => void): void {
    const { trigger, open } = this;
    const { runs } = this.uses;
    const pass = (from: number, to: number): void => {
      const piece = to - from === block.count ? block : samplesBetween(block, from, to);
      for (const run of open.values()) run.thresholds.add(source.name, piece);
      take(piece);
    };
    let from = 0;
    for (const [to, begins] of trigger?.source === source ? trigger.edgesIn(block) : []) {
      if (to > from) pass(from, to);
      from = to;
      if (begins) runs.beginTriggered(this.drive.id, trigger?.settings.name ?? '');
      else for (const [id, run] of open) if (run.isTriggered) runs.end(id);
    }
    pass(from, block.count);
  }

  addLoad(block: LoadBlock): void {
    for (const run of this.open.values()) run.add(block);
  }

  /** At the next sample. */
  begin(id: number, isTriggered: boolean): void {
    this.drive.monitor.settle();
    this.add({ id, isTriggered });
    this.drive.save();
  }

  /** After the last sample that has come. */
  end(id: number): DriveRun | undefined {
    const run = this.open.get(id);
    if (!run) return undefined;
    this.drive.monitor.settle();
    run.finish();
    this.open.delete(id);
    this.ended.push([id, run]);
    this.drive.save();
    return run;
  }

  states(): DriveRunState[] | undefined {
    return this.open.size > 0 ? Array.from(this.open.values(), (run) => run.save()) : undefined;
  }

  /** In one write with the drive's totals. */
  save(batch: Batch): void {
    const ended = this.ended.splice(0);
    batch.onRefusal(() => this.ended.unshift(...ended));
    for (const [id, run] of [...ended, ...this.open])
      run.samples.save(batch, id, this.drive.id, this.uses.runs.quotaBytes);
  }

  private add(from: ConstructorParameters<typeof DriveRun>[0]): void {
    const { config, monitor } = this.drive;
    const { torque } = this;
    if (!torque || !hasTorque(config)) return;
    const ofDrive = {
      wallMsAt: (clockS: number) => this.drive.wallMsAt(clockS),
      rejected: () => monitor.rejected,
      productAt: (clockS: number) => torque.product?.at(clockS) ?? null,
      comingGap: () => torque.comingGap,
    };
    this.open.set(from.id, new DriveRun(from, config, { ...this.uses, ...ofDrive }));
  }
}
