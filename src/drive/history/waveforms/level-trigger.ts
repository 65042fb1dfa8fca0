import type { TriggerConfig } from '../../../config/transients.js';
import { spanOf } from '../../../kernels/load/span.js';
import type { LoadBlock } from '../../../signal/block.js';
import type { Recorder } from './recorder.js';

/** Crests that follow each other within this time are one excursion, and one trigger. */
const QUIET_S = 1;
/** Within an excursion, a peak this much higher than all before triggers again. */
const HIGHER = 1.1;

/** Triggers on the very sample that passes a level, whatever becomes of the alarm that it may raise. */
export class LevelTrigger {
  private lastBeyondS = Number.NEGATIVE_INFINITY;
  private triggeredS = Number.NEGATIVE_INFINITY;
  private highest = 0;

  constructor(
    private readonly name: string,
    private readonly config: TriggerConfig,
    private readonly recorder: Recorder,
  ) {}

  /** After the recorder has had the block. */
  add(block: LoadBlock): void {
    const { column, level } = this.config;
    const span = spanOf(block);
    if ((column === 'torqueNm' ? span.peakNm : span.topSpeedRpm) <= level) return;
    const { count, timeS } = block;
    const values = block[column];
    for (let i = 0; i < count; i++) if (Math.abs(values[i]) > level) this.beyond(timeS[i], Math.abs(values[i]));
  }

  private beyond(atS: number, size: number): void {
    const isNew = atS - this.lastBeyondS > QUIET_S;
    const isHigher = size > HIGHER * this.highest;
    this.lastBeyondS = atS;
    if (isNew || (isHigher && atS - this.triggeredS > QUIET_S)) {
      this.triggeredS = atS;
      this.highest = size;
      this.recorder.trigger({ cause: 'trigger', name: this.name, priority: this.config.priority, atS });
    } else {
      if (atS - this.triggeredS <= QUIET_S) this.highest = Math.max(this.highest, size);
      this.recorder.prolong(atS);
    }
  }
}
