import type { Condition } from '../analysis/condition.js';
import type { SourceStatus } from '../messages/source.js';
import type { Health, Metric } from '../runtime/component.js';
import { Quality, type SampleBlock } from '../signal/block.js';
import { formatNumber } from '../signal/format.js';
import type { InstrumentStatus, Signal } from './decoder.js';
import type { Link } from './links/link.js';
import type { Source, Surroundings } from './source.js';
import { describeSituation } from './status-line.js';
import { Tally } from './tally.js';

/** The way that samples come in: a stream of bytes, or a unit on a Modbus. */
export interface Feed {
  readonly link: Link;
  /** False where samples are stamped with the gateway's clock, which cannot disagree with itself. */
  readonly hasOwnClock: boolean;
  /** What to say when bytes arrive but give no sample, with the decoder's reason if it gave one. */
  unreadable(reason?: string): string;
  /** A setting that would help, for the status line. */
  advice?(): string | undefined;
  start(): Promise<void>;
  stop(): Promise<void>;
  instrument(): InstrumentStatus | undefined;
}

export interface SourceOutline {
  name: string;
  format: string;
  signal: Signal;
  /** As configured. */
  silenceLimitS: number | undefined;
}

const QUALITY_NAMES = Object.keys(Quality);

export class LiveSource implements Source {
  readonly kind = 'source';
  readonly name: string;
  readonly channels: string[];
  readonly texts: string[];
  private readonly tally: Tally;
  private readonly feed: Feed;

  constructor(
    private readonly outline: SourceOutline,
    createFeed: (tally: Tally, silenceLimitS: () => number) => Feed,
    private readonly surroundings: Surroundings,
  ) {
    this.name = outline.name;
    this.channels = outline.signal.channels;
    this.texts = outline.signal.texts ?? [];
    this.tally = new Tally(this.channels.length, outline.signal.intervalS, surroundings.clock);
    this.feed = createFeed(this.tally, () => this.silenceLimitS);
  }

  get intervalS(): number {
    return this.tally.intervalS;
  }

  get silenceLimitS(): number {
    return this.outline.silenceLimitS ?? Math.max(2, 5 * this.intervalS, this.outline.signal.silenceLimitS ?? 0);
  }

  start(onBlock: (block: SampleBlock) => void): Promise<void> {
    this.tally.onBlock = (block) => {
      try {
        onBlock(block);
      } catch (error) {
        this.surroundings.log.error({ source: this.name, err: error }, 'samples could not be processed');
      }
    };
    return this.feed.start();
  }

  stop(): Promise<void> {
    return this.feed.stop();
  }

  text(channel: number): string | null {
    const { latestTexts, lastTextS, lastGoodS } = this.tally;
    const silentS = this.surroundings.clock.monotonicS() - Math.max(lastTextS, lastGoodS);
    return silentS <= this.silenceLimitS ? (latestTexts[channel] ?? null) : null;
  }

  status(): SourceStatus {
    const { tally, feed, channels, silenceLimitS } = this;
    const nowS = this.surroundings.clock.monotonicS();
    const instrument = feed.instrument() ?? {};
    const { linkQuality, signalLevel, supplyV, temperatureC } = instrument;
    const { link } = feed;
    const unreadable = feed.unreadable.bind(feed);
    const rateProblem = this.rateIsWrong() ? this.rateProblem() : undefined;
    const situation = { nowS, link, tally, channels, silenceLimitS, instrument, unreadable, rateProblem };
    const { state, line } = describeSituation(situation);
    return {
      source: this.name,
      link: link.endpoint.label,
      format: this.outline.format,
      state,
      ok: state === 'receiving',
      line: [line, feed.advice?.()].filter(Boolean).join('; '),
      nominalRateHz: 1 / this.intervalS,
      observedRateHz: tally.observedRateHz(silenceLimitS),
      lastGoodAgeS: tally.good > 0 ? nowS - tally.lastGoodS : null,
      samples: { good: tally.good, rejected: tally.rejected, lost: tally.lost },
      bytes: { received: tally.receivedBytes, skipped: tally.skippedBytes },
      failedPolls: tally.failedPolls,
      reconnects: link.reconnects,
      channels: channels.map((name, i) => ({
        name,
        value: Number.isFinite(tally.latestValues[i]) ? tally.latestValues[i] : null,
        quality: QUALITY_NAMES[tally.latestQuality[i]],
      })),
      ...(this.texts.length > 0 && { texts: this.texts.map((name, i) => ({ name, value: this.text(i) })) }),
      instrument: { linkQuality, signalLevel, supplyV, temperatureC },
    };
  }

  conditions(): Condition[] {
    const conditions: Condition[] = [];
    if (this.feed.hasOwnClock) {
      conditions.push({
        alarm: 'signal.rate',
        active: this.rateIsWrong(),
        priority: 'high',
        value: this.tally.rateWatch.pace / this.intervalS,
        limit: 1 / this.intervalS,
        unit: 'Hz',
        below: this.tally.rateWatch.pace < 1,
        message: () =>
          this.rateIsWrong()
            ? `On ${this.name}, ${this.rateProblem()}. Running time and consumed life are off by the same factor.`
            : `The samples of ${this.name} arrive at their nominal rate.`,
      });
    }
    const instrument = this.feed.instrument();
    if (instrument) {
      const { supplyProblem, supplyV, linkProblem, linkQuality } = instrument;
      conditions.push(
        this.warning('signal.supply', supplyProblem, supplyV, 'V'),
        this.warning('signal.air-gap', linkProblem, linkQuality === undefined ? undefined : 100 * linkQuality, '%'),
      );
    }
    return conditions;
  }

  health(): Health {
    const { ok, link, line } = this.status();
    return { ok, detail: `${link}: ${line}` };
  }

  metrics(): Metric[] {
    const { ok, samples, bytes, failedPolls, reconnects, observedRateHz, lastGoodAgeS, instrument } = this.status();
    const rows: [name: string, value: number | null | undefined, help: string][] = [
      ['up', Number(ok), '1 while good samples arrive'],
      ['samples_total', samples.good, 'Good samples'],
      ['rejected_samples_total', samples.rejected, 'Bad lines and samples with a faulty channel'],
      ['lost_samples_total', samples.lost, 'Samples that a sequence number proves missing'],
      ['received_bytes_total', bytes.received, 'Bytes received'],
      ['skipped_bytes_total', bytes.skipped, 'Bytes that gave no sample'],
      ['failed_polls_total', failedPolls, 'Requests with no good answer'],
      ['reconnects_total', reconnects, 'Connections after the first'],
      ['refused_total', this.feed.link.endpoint.strangers?.count, 'Datagrams and connections that allow kept out'],
      ['observed_rate_hertz', observedRateHz, 'Samples that arrive in a second'],
      ['last_good_sample_age_seconds', lastGoodAgeS, 'Age of the last good sample'],
      ['link_quality_ratio', instrument.linkQuality, 'Quality of the air gap, from 0 to 1'],
      ['rotor_supply_volts', instrument.supplyV, 'Supply voltage on the rotor'],
      ['rotor_temperature_celsius', instrument.temperatureC, 'Temperature on the rotor'],
    ];
    return rows.flatMap(([name, value, help]): Metric[] => {
      if (typeof value !== 'number') return [];
      const type = name.endsWith('_total') ? 'counter' : 'gauge';
      return [{ name: `source_${name}`, help, type, labels: { source: this.name }, value }];
    });
  }

  private rateIsWrong(): boolean {
    return this.feed.hasOwnClock && this.tally.rateWatch.mismatch;
  }

  private rateProblem(): string {
    const { pace } = this.tally.rateWatch;
    const clock = `the sample clock runs at ${formatNumber(pace, 3)} times real time`;
    const rates = `${formatNumber(pace / this.intervalS)} samples/s against a nominal ${formatNumber(1 / this.intervalS)}`;
    return `${clock} (${rates}): check the configured rate or time unit`;
  }

  private warning(alarm: string, problem: string | undefined, value: number | undefined, unit: string): Condition {
    return {
      alarm,
      active: problem !== undefined,
      priority: 'medium',
      value: value ?? null,
      limit: null,
      unit: value === undefined ? null : unit,
      below: true,
      message: () => `${this.name}: ${problem ?? 'the instrument no longer reports this problem'}`,
    };
  }
}
