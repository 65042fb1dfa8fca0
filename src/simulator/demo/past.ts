/** The demo's simulated history: the real drives are fed from the models, on a clock that starts in the past. */

import type { GatewayCore } from '../../gateway/gateway.js';
import { type Clock, systemClock } from '../../runtime/clock.js';
import type { SampleBlock } from '../../signal/block.js';
import type { Source } from '../../sources/source.js';
import { type Plant, record } from '../plant.js';

const BLOCK_S = 15;

/** Stands still until it is advanced, and keeps real time once it is released. */
export class RewoundClock implements Clock {
  readonly presentMs = systemClock.wallMs();
  private playedS = 0;
  private releasedAtS: number | null = null;

  constructor(readonly rewoundS: number) {}

  advance(seconds: number): void {
    this.playedS += seconds;
  }

  /** Only wall time steps over the time that the past took to make, so no signal looks lost. */
  release(): void {
    this.releasedAtS = systemClock.monotonicS();
  }

  monotonicS(): number {
    return this.playedS + (this.releasedAtS === null ? 0 : systemClock.monotonicS() - this.releasedAtS);
  }

  wallMs(): number {
    return this.releasedAtS === null ? this.presentMs - 1000 * (this.rewoundS - this.playedS) : systemClock.wallMs();
  }
}

function nextBlock(plant: Plant): SampleBlock {
  const values = record(plant, BLOCK_S);
  const count = values[0].length;
  const quality = values.map(() => new Uint8Array(count));
  return { count, intervalS: 1 / plant.rateHz, timeS: null, lostS: 0, clockRestarted: false, values, quality };
}

/** `machines` are by the name of the source that reads each. */
export async function playPast(core: GatewayCore, machines: Record<string, Plant>, clock: RewoundClock): Promise<void> {
  const { store, drives, history, sources } = core;
  while (clock.monotonicS() < clock.rewoundS) {
    clock.advance(BLOCK_S);
    for (const [name, plant] of Object.entries(machines)) drives.receive(sources.get(name) as Source, nextBlock(plant));
    for (const drive of drives.all()) {
      drive.watchSilence();
      drive.judge();
      drive.publishTelemetry();
      drive.publishTrace();
    }
    history.tick();
    // On this clock, a write that is still under way would have taken long enough to count as a stall.
    await store.idle();
  }
  for (const drive of drives.all()) drive.monitor.finish();
  await history.flush();
  await store.idle();
  clock.release();
  // Nothing was measured while the past was made. Without this gap, a waveform across it would be dated too early.
  for (const drive of drives.all()) drive.monitor.addGap((clock.wallMs() - clock.presentMs) / 1000);
}
