import type { LoadEvent } from '../../messages/event.js';
import type { TransientsState } from '../../messages/saved-state.js';
import type { Vibration } from '../../messages/vibration.js';
import type { Calculator } from '../calculator.js';
import type { Condition } from '../condition.js';
import type { WeighedBlock } from '../duty.js';
import { DEFAULT_VIBRATION, type VibrationSettings } from '../vibration/settings.js';
import { VibrationAnalysis } from '../vibration/vibration-analysis.js';
import { EventFinder } from './event-finder.js';
import { NotableEvents } from './notable-events.js';
import { PassRules } from './pass-rules.js';
import { DEFAULT_PASSES, type PassSettings } from './settings.js';
import type { WearOf } from './tally.js';
import { UsualLoad } from './usual-load.js';

const LISTED_EVENTS = 1000;
/** A nominal interval that is only an estimate wanders a little. A change by this factor is a new rate. */
const NEW_RATE = 1.5;
/** Between samples that are further apart, a bite cannot be told from a ramp, so it raises no alarm. */
const SLOWEST_JUDGED_S = 0.125;

export interface TransientSettings {
  /** false: no bites are looked for. */
  passes?: PassSettings | false;
  vibration?: VibrationSettings;
  /** How many events `events()` lists. */
  listedEvents?: number;
}

interface TransientContext {
  /** The lowest peak rating of the parts, at the measured shaft. Torque beyond it is an overload event. */
  peakRatingNm: number | null;
  /** The life exponents that `wearOf` asks for. */
  exponents: readonly number[];
  wearOf: WearOf;
  onRinging?: (startS: number, frequencyHz: number, intervalS: number) => void;
  productAt?: ((clockS: number) => string | null) | undefined;
  onEvent?: ((event: LoadEvent) => void) | undefined;
}

/** The passes, overloads and torsional vibration of one drive. */
export class Transients implements Calculator<TransientsState> {
  readonly rules: PassRules;
  readonly analysis: VibrationAnalysis;
  readonly usual = new UsualLoad();
  private readonly passes: PassSettings | false;
  private readonly notable: NotableEvents;
  private finder: EventFinder | undefined;
  private intervalS = 0;

  constructor(
    settings: TransientSettings | undefined,
    private readonly context: TransientContext,
  ) {
    this.passes = settings?.passes ?? DEFAULT_PASSES;
    this.rules = new PassRules(this.passes || DEFAULT_PASSES);
    this.notable = new NotableEvents(settings?.listedEvents ?? LISTED_EVENTS);
    this.analysis = new VibrationAnalysis(settings?.vibration ?? DEFAULT_VIBRATION);
  }

  add(block: WeighedBlock): void {
    const { count, intervalS } = block;
    if (count === 0) return;
    if (intervalS > NEW_RATE * this.intervalS || intervalS * NEW_RATE < this.intervalS) this.setInterval(intervalS);
    this.finder?.add(block);
    this.analysis.add(block);
  }

  /** Reports the events that are still open, because the signal has ended or is lost. More samples may follow. */
  finish(): void {
    this.finder?.finish();
    this.analysis.finish();
  }

  get overloaded(): boolean {
    return this.finder?.overloaded ?? false;
  }

  /** The overload in progress, were `last` the end of the signal. Should `last` begin a second one, the higher. */
  openOverload(last: WeighedBlock | undefined): LoadEvent | null {
    const finder = this.finder ?? (last && this.newFinder(last.intervalS));
    const [highest] = finder?.overloadsAtEnd(last).sort((a, b) => Math.abs(b.peakNm) - Math.abs(a.peakNm)) ?? [];
    return highest ? { ...this.withProduct(highest), complete: false } : null;
  }

  events(): LoadEvent[] {
    return this.notable.list();
  }

  /** Lists these events in place of its own, after a restart or a correction. */
  recall(events: LoadEvent[]): void {
    this.notable.clear();
    for (const event of events) this.notable.add(event);
  }

  /** Averaged over the whole signal, unless a history has been taking the periods away. */
  vibration(): Vibration {
    return this.analysis.viewOf(this.analysis.period);
  }

  conditions(): Condition[] {
    return [...(this.passes ? this.rules.conditions() : []), ...this.analysis.conditions()];
  }

  save(): TransientsState {
    return { usual: this.usual.save(), rules: this.rules.save(), bands: this.analysis.save() };
  }

  restore({ usual, rules, bands }: TransientsState): void {
    this.usual.restore(usual);
    this.rules.restore(rules);
    this.analysis.restore(bands);
  }

  private withProduct(event: LoadEvent): LoadEvent {
    return { ...event, product: this.context.productAt?.(event.startS) ?? null };
  }

  private setInterval(intervalS: number): void {
    this.finder?.finish();
    this.intervalS = intervalS;
    this.analysis.setInterval(intervalS);
    this.finder = this.newFinder(intervalS);
  }

  private newFinder(intervalS: number): EventFinder {
    return new EventFinder(intervalS, this.passes, this.usual, {
      ...this.context,
      onBite: ({ figures, modeHz }) => {
        if (modeHz) this.context.onRinging?.(figures.startS, modeHz, intervalS);
        if (intervalS <= SLOWEST_JUDGED_S) this.rules.add(figures);
      },
      onEvent: (found) => {
        const event = this.withProduct(found);
        this.notable.add(event);
        this.context.onEvent?.(event);
      },
    });
  }
}
