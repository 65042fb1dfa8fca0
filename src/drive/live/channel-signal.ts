import type { Condition } from '../../analysis/condition.js';
import { channelsWithoutTorque, type DriveConfig } from '../../config/drives.js';
import type { SignalStatus } from '../../messages/signal.js';
import type { Clock } from '../../runtime/clock.js';
import { Quality, type SampleBlock } from '../../signal/block.js';
import { formatDuration } from '../../signal/format.js';
import type { Source } from '../../sources/source.js';
import { findChannel, speedChannel } from './drive-feed.js';
import type { DriveSignal } from './drive-signal.js';
import type { SideChannel } from './side-channel.js';

interface Channel {
  from: string;
  source: Source;
  index: number;
  goodAtS: number | null;
}

type Arrivals = Pick<SignalStatus, 'ok' | 'line' | 'source' | 'from' | 'lastGoodAgeS' | 'lostAfterS'>;

/** Of a drive that is diagnosed from snapshot files alone. Their folder has an alarm of its own. */
const NO_CHANNEL: Arrivals = {
  ok: true,
  line: 'This drive reads snapshot files, and no channel.',
  source: '',
  from: '',
  lastGoodAgeS: null,
  lostAfterS: 0,
};

/** The signal of a drive that has no torque: a speed, and the channels of its thresholds. It is well while all arrive. */
export class ChannelSignal implements DriveSignal {
  private readonly channels: Channel[];
  private readonly speed: { source: Source; channel: SideChannel } | undefined;
  /** When it was first watched. Before that the gateway is starting, and may not be reading yet. */
  private startedAtS: number | null = null;

  constructor(
    private readonly config: DriveConfig,
    private readonly uses: { sources: ReadonlyMap<string, Source>; clock: Clock },
  ) {
    this.channels = channelsWithoutTorque(config).map((from) => {
      const [source, index] = findChannel(from, uses.sources);
      return { from, source, index, goodAtS: null };
    });
    if (typeof config.speed === 'object')
      this.speed = { source: this.channels[0].source, channel: speedChannel(config.speed, uses.sources) };
  }

  reads(source: Source): boolean {
    return this.channels.some((channel) => channel.source === source);
  }

  receive(source: Source, block: SampleBlock): Condition[] {
    const nowS = this.uses.clock.monotonicS();
    if (this.speed?.source === source) this.speed.channel.take(block, nowS);
    for (const channel of this.channels) {
      const qualities = channel.source === source ? block.quality[channel.index].subarray(0, block.count) : [];
      if (qualities.some((quality) => quality <= Quality.saturated)) channel.goodAtS = nowS;
    }
    return [];
  }

  watchSilence(): Condition[] {
    const nowS = this.uses.clock.monotonicS();
    this.startedAtS ??= nowS;
    const { ok, line, lastGoodAgeS, lostAfterS } = this.status();
    const value = lastGoodAgeS ?? nowS - this.startedAtS;
    if (!ok && value <= lostAfterS) return [];
    const message = (): string => `${line} Its limits are not being watched.`;
    return [{ alarm: 'signal.lost', active: !ok, priority: 'high', value, limit: lostAfterS, unit: 's', message }];
  }

  conditions(): Condition[] {
    return this.channels[0]?.source.conditions() ?? [];
  }

  status(): SignalStatus {
    const nowS = this.uses.clock.monotonicS();
    const { speed } = this.config;
    return {
      ...(this.channels.length > 0 ? this.mostOverdue(nowS) : NO_CHANNEL),
      hasTorque: false,
      raw: null,
      torqueNm: null,
      speedRpm: typeof speed === 'number' ? speed : (this.speed?.channel.now(nowS) ?? null),
      inputs: [],
      calibration: { gainNm: 0, offsetNm: 0, zeroNm: 0, ratio: 1, invert: false },
      awaitsShunt: false,
      samples: {},
    };
  }

  private mostOverdue(nowS: number): Arrivals {
    const overdueS = ({ goodAtS, source }: Channel): number =>
      nowS - (goodAtS ?? Number.NEGATIVE_INFINITY) - source.silenceLimitS;
    const channel = this.channels.reduce((worst, each) => (overdueS(each) > overdueS(worst) ? each : worst));
    const { from, source, goodAtS } = channel;
    const ok = overdueS(channel) <= 0;
    const since = goodAtS === null ? 'since the start' : `for ${formatDuration(nowS - goodAtS)}`;
    return {
      ok,
      line: ok
        ? `Samples arrive from ${this.channels.map(({ from }) => from).join(', ')}. This drive has no torque channel.`
        : `No good sample from ${from} ${since} (${source.status().line}).`,
      source: source.name,
      from,
      lastGoodAgeS: goodAtS === null ? null : nowS - goodAtS,
      lostAfterS: source.silenceLimitS,
    };
  }
}
