import type { TorqueDriveConfig } from '../../config/drives.js';
import type { RunTriggerConfig } from '../../config/runs.js';
import { Quality, type SampleBlock } from '../../signal/block.js';
import type { Source } from '../../sources/source.js';
import { findChannel, speedChannel } from '../live/drive-feed.js';
import type { SideChannel } from '../live/side-channel.js';

/** A channel that chatters must not fill the store with runs. */
const LEAST_S_BETWEEN_STARTS = 1;

/** Finds the samples at which a channel begins and ends a run. A value that is not known changes nothing. */
export class RunTrigger {
  readonly source: Source;
  private readonly index: number;
  private readonly speed: SideChannel | undefined;
  private offS = 0;
  private sinceStartS = Number.POSITIVE_INFINITY;

  constructor(
    readonly settings: RunTriggerConfig,
    { speed }: TorqueDriveConfig,
    sources: ReadonlyMap<string, Source>,
    private isOn: boolean,
  ) {
    const ofSpeed = settings.from === undefined && typeof speed === 'object' ? speed : undefined;
    [this.source, this.index] = findChannel(settings.from ?? ofSpeed?.from ?? '', sources);
    this.speed = ofSpeed && speedChannel(ofSpeed, sources, this.source);
  }

  /** Each sample of the block before which a run begins or ends. */
  edgesIn(block: SampleBlock): [sample: number, begins: boolean][] {
    const { count, intervalS, values, quality } = block;
    const { above, offDelay } = this.settings;
    this.speed?.take(block, 0);
    const speeds = this.speed?.beside(count, 0);
    const edges: [number, boolean][] = [];
    for (let i = 0; i < count; i++) {
      const value = speeds
        ? Math.abs(speeds[i])
        : quality[this.index][i] <= Quality.saturated
          ? values[this.index][i]
          : Number.NaN;
      this.sinceStartS += intervalS;
      if (Number.isNaN(value)) continue;
      const isAbove = value > above;
      this.offS = isAbove ? 0 : this.offS + intervalS;
      const flips = this.isOn
        ? this.offS > offDelay + intervalS / 2
        : isAbove && this.sinceStartS >= LEAST_S_BETWEEN_STARTS;
      if (!flips) continue;
      this.isOn = !this.isOn;
      if (this.isOn) this.sinceStartS = 0;
      edges.push([i, this.isOn]);
    }
    return edges;
  }
}
