import type { LoadEvent } from '../../messages/event.js';
import type { WeighedBlock } from '../duty.js';
import { deepCopy } from './deep-copy.js';
import { OverloadDetector } from './overload-detector.js';
import { PassDetector, type PassListeners } from './pass-detector.js';
import { RecentLoad } from './recent-load.js';
import type { PassSettings } from './settings.js';
import type { UsualLoad } from './usual-load.js';

/** A longer gap could hide a tail-out and the next bite, so it ends whatever is going on. */
const BRIDGED_GAP_S = 0.25;
const BRIDGED_SAMPLES = 3;

/** Finds the passes and overloads in a signal of one rate. */
export class EventFinder {
  private readonly load: RecentLoad;
  private readonly passes: PassDetector | undefined;
  private readonly overloads: OverloadDetector | undefined;

  constructor(
    intervalS: number,
    settings: PassSettings | false,
    usual: UsualLoad,
    private readonly listeners: PassListeners & { peakRatingNm: number | null; exponents: readonly number[] },
  ) {
    const { peakRatingNm } = listeners;
    this.load = new RecentLoad(intervalS, listeners.exponents);
    this.passes = settings ? new PassDetector(this.load, settings, usual, listeners) : undefined;
    this.overloads = peakRatingNm === null ? undefined : new OverloadDetector(this.load, peakRatingNm, listeners);
  }

  get overloaded(): boolean {
    return this.overloads?.inProgress ?? false;
  }

  /** The overloads that `finish` would report after `last`. They are worked out on a copy that looks for no passes. */
  overloadsAtEnd(last: WeighedBlock | undefined): LoadEvent[] {
    const events: LoadEvent[] = [];
    const listeners = { ...this.listeners, onEvent: (event: LoadEvent) => events.push(event) };
    const copy = deepCopy(this, new Map().set(this.passes, undefined).set(this.listeners, listeners));
    if (last) copy.add(last);
    copy.finish();
    return events;
  }

  add(block: WeighedBlock): void {
    const { load } = this;
    if (block.gapBeforeS > Math.max(BRIDGED_GAP_S, (BRIDGED_SAMPLES + 0.5) * load.intervalS)) this.finish();
    for (let i = 0; i < block.count; ) {
      const { slices } = load;
      i = load.fill(block, i);
      if (load.slices > slices) this.advance();
    }
  }

  /** Reports what is still open. Samples after this begin a new signal. */
  finish(): void {
    const { load } = this;
    const { slices } = load;
    load.closeSlice();
    if (load.slices > slices) this.advance();
    if (load.slices > 0) this.passes?.finish();
    this.overloads?.finish();
    load.restart();
  }

  private advance(): void {
    this.passes?.advance();
    this.overloads?.advance();
  }
}
