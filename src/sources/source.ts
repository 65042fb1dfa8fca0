import type { Condition } from '../analysis/condition.js';
import type { SourceStatus } from '../messages/source.js';
import type { Clock } from '../runtime/clock.js';
import type { Component } from '../runtime/component.js';
import type { Log } from '../runtime/log.js';
import type { SampleBlock } from '../signal/block.js';

export interface Source extends Component {
  readonly channels: string[];
  /** Channels that hold text. They are in no block. */
  readonly texts: string[];
  /** The nominal interval. It follows the blocks where the instrument tells its rate or polling is slower than asked. */
  readonly intervalS: number;
  /** With no good sample for longer than this, the signal is lost. */
  readonly silenceLimitS: number;
  /** Connects, and does so again for ever. Resolves when the first attempt is over, within 0.5 s; never rejects. */
  start(onBlock: (block: SampleBlock) => void): Promise<void>;
  stop(): Promise<void>;
  /** By its place in `texts`; during `onBlock`, the value of all the block's samples. `null`: empty, or the source is silent. */
  text(channel: number): string | null;
  status(): SourceStatus;
  /** `signal.rate`, `signal.supply` and `signal.air-gap`, where they apply. They concern every drive that it feeds. */
  conditions(): Condition[];
}

export interface Surroundings {
  clock: Clock;
  log: Log;
  /** Where a source may keep a certificate of its own. */
  dataDir?: string;
}
