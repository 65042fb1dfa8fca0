import type { Condition } from '../analysis/condition.js';
import type { ThresholdConfig } from '../config/thresholds.js';
import type { Telemetry } from '../messages/telemetry.js';
import type { ThresholdStatus } from '../messages/threshold.js';
import type { Clock } from '../runtime/clock.js';
import { Quality, type SampleBlock } from '../signal/block.js';
import { formatNumber, formatTorque } from '../signal/format.js';
import { capitalised, figureTitle } from './titles.js';

/** Time for a link to come up, after a start too, before its silence counts. */
const LEAST_SILENCE_S = 5;

interface WatchedSource {
  readonly channels: readonly string[];
  readonly silenceLimitS: number;
}

/** The extremes of one channel since they were last taken. */
class ChannelWatch {
  private low = Number.POSITIVE_INFINITY;
  private high = Number.NEGATIVE_INFINITY;
  readonly sourceId: string;
  private readonly source: WatchedSource;
  private readonly index: number;

  constructor(
    reference: string,
    sources: ReadonlyMap<string, WatchedSource>,
    private heardS: number,
  ) {
    const [sourceId, channel] = reference.split('.');
    this.sourceId = sourceId;
    this.source = sources.get(sourceId) as WatchedSource;
    this.index = this.source.channels.indexOf(channel);
  }

  add({ count, values, quality }: SampleBlock): void {
    const [raw, qualities] = [values[this.index], quality[this.index]];
    let { low, high } = this;
    for (let i = 0; i < count; i++) {
      if (qualities[i] > Quality.saturated) continue;
      if (raw[i] < low) low = raw[i];
      if (raw[i] > high) high = raw[i];
    }
    this.low = low;
    this.high = high;
  }

  take(nowS: number): number[] {
    if (this.low > this.high) return [];
    const extremes = [this.low, this.high];
    this.low = Number.POSITIVE_INFINITY;
    this.high = Number.NEGATIVE_INFINITY;
    this.heardS = nowS;
    return extremes;
  }

  isSilent(nowS: number): boolean {
    return nowS - this.heardS > Math.max(LEAST_SILENCE_S, this.source.silenceLimitS);
  }
}

/** Follows a path such as `parts.spindle.checks.speed.utilisation`. A list is searched by id or rule. */
function figureAt(root: unknown, path: string): number | null {
  const found = path.split('.').reduce<unknown>((at, step) => {
    if (Array.isArray(at)) return at.find(({ id, rule }) => (id ?? rule) === step);
    return (at as Record<string, unknown> | null | undefined)?.[step];
  }, root);
  return typeof found === 'number' ? found : null;
}

const isOfSecond = ({ inTelemetry, watched }: ThresholdConfig): boolean => inTelemetry || watched === 'peakNm';

function withUnit(value: number, unit: string | null): string {
  if (unit === 'Nm') return formatTorque(value);
  return unit === 'share' ? `${formatNumber(value * 100)} %` : `${formatNumber(value)} ${unit ?? ''}`.trimEnd();
}

/** Such as "meanNm above 80 kN·m", for `validate`. */
export function describeThreshold({ watched, below, limit, unit }: ThresholdConfig): string {
  return `${watched} ${below ? 'below' : 'above'} ${withUnit(limit, unit)}`;
}

/** The alarms that a user has added to one drive. */
export class Thresholds {
  private readonly watches = new Map<string, ChannelWatch>();
  private readonly lastValues = new Map<string, number>();

  constructor(
    private readonly configs: Record<string, ThresholdConfig>,
    sources: ReadonlyMap<string, WatchedSource>,
    private readonly clock: Clock,
  ) {
    for (const [name, { channel, watched }] of Object.entries(configs)) {
      if (channel) this.watches.set(name, new ChannelWatch(watched, sources, clock.monotonicS()));
    }
  }

  /** The sources whose blocks `add` needs. */
  get sourceIds(): string[] {
    return [...new Set([...this.watches.values()].map(({ sourceId }) => sourceId))];
  }

  add(sourceId: string, block: SampleBlock): void {
    for (const watch of this.watches.values()) if (watch.sourceId === sourceId) watch.add(block);
  }

  /**
   * Once a second. `telemetry` is of that second, or null if it had no good sample.
   * A value that is not known says nothing, so its alarm stays as it is.
   */
  conditions(telemetry: Telemetry | null, summary: () => object): Condition[] {
    const nowS = this.clock.monotonicS();
    let totals: object | undefined;
    const conditions = Object.entries(this.configs).flatMap(([name, config]) => {
      const { watched } = config;
      let value: number | null;
      if (config.channel) value = this.channelValue(name, config, nowS);
      else if (watched === 'peakNm') value = telemetry && Math.max(-telemetry.minNm, telemetry.maxNm);
      else if (config.inTelemetry) value = figureAt(telemetry, watched);
      else {
        totals ??= summary();
        value = figureAt(totals, watched);
      }
      if (value !== null) this.lastValues.set(name, value);
      else if (this.watches.get(name)?.isSilent(nowS) ?? !(isOfSecond(config) && !telemetry))
        this.lastValues.delete(name);
      return value === null ? [] : [conditionOf(name, config, value)];
    });
    return this.watches.size === 0 ? conditions : [...conditions, this.silence(nowS)];
  }

  /** A slow signal leaves seconds without a sample, so a value of the last second stands while `hasSignal`. */
  statuses(hasSignal: boolean): ThresholdStatus[] {
    return Object.entries(this.configs).map(([name, config]) => {
      const { watched, limit, below, unit } = config;
      const value = isOfSecond(config) && !hasSignal ? null : (this.lastValues.get(name) ?? null);
      return { name, watched, limit, below, unit, value };
    });
  }

  /** With no delay one sample is enough. With one, every sample must be beyond the limit. */
  private channelValue(name: string, { channel, below, onDelay }: ThresholdConfig, nowS: number): number | null {
    const extremes = this.watches.get(name)?.take(nowS) ?? [];
    if (!channel || extremes.length === 0) return null;
    const values = extremes.map((raw) => raw * channel.scale + channel.offset);
    return below === Boolean(onDelay) ? Math.max(...values) : Math.min(...values);
  }

  private silence(nowS: number): Condition {
    const silent = [...this.watches].filter(([, watch]) => watch.isSilent(nowS)).map(([name]) => name);
    const list = (): string => silent.map((name) => `${this.configs[name].watched} (threshold.${name})`).join(', ');
    return {
      alarm: 'signal.threshold-stale',
      active: silent.length > 0,
      priority: 'medium',
      value: null,
      limit: null,
      unit: null,
      message: () => `No good sample arrives from ${list()}, so that limit is not watched. Check the source's status.`,
    };
  }
}

function conditionOf(name: string, config: ThresholdConfig, value: number): Condition {
  const { watched, limit, below, unit, instant, message } = config;
  const title = figureTitle(watched);
  return {
    alarm: `threshold.${name}`,
    active: below ? value < limit : value > limit,
    priority: 'medium',
    value,
    limit,
    unit,
    below,
    instant,
    message: () =>
      `${title === watched ? title : capitalised(title)} is ${withUnit(value, unit)}, ${below ? 'below' : 'above'} ${withUnit(limit, unit)}. ${message ?? ''}`.trimEnd(),
  };
}
