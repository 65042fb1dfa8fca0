import type { Condition } from '../../analysis/condition.js';
import type { SignalStatus } from '../../messages/signal.js';
import type { SampleBlock } from '../../signal/block.js';
import type { Source } from '../../sources/source.js';

/** What a drive measures, with or without a torque. */
export interface DriveSignal {
  reads(source: Source): boolean;
  /** Gives the conditions that must not wait for a tick. */
  receive(source: Source, block: SampleBlock): Condition[];
  /** Several times a second. */
  watchSilence(): Condition[];
  /** Once a second. */
  conditions(): Condition[];
  status(): SignalStatus;
}
