import type { Condition, Priority } from '../../analysis/condition.js';
import type { SignalStatus } from '../../messages/signal.js';
import { Quality, type Timing } from '../../signal/block.js';
import { formatDuration, formatTorque } from '../../signal/format.js';
import { insideUnit } from '../../signal/units.js';
import { BadData } from './bad-data.js';
import type { DriveFeed } from './drive-feed.js';
import type { SideChannel } from './side-channel.js';
import type { TorqueChannel } from './torque-channel.js';

interface Fault {
  alarm: string;
  quality: Quality;
  priority: Priority;
  latching?: true;
  reading?: (torque: TorqueChannel) => { value: number; limit: number | null };
  message: (feed: DriveFeed) => string;
}

const FAULTS: Fault[] = [
  {
    alarm: 'signal.saturated',
    quality: Quality.saturated,
    priority: 'high',
    latching: true,
    reading: ({ saturatedNm, config }) => ({ value: Math.abs(saturatedNm), limit: config.fullScale ?? null }),
    message: ({ torque: { saturatedNm } }) =>
      `The sensor saturated at ${formatTorque(saturatedNm)}. That value was counted, but the true peak was higher. Inspect the drive as after an overload.`,
  },
  {
    alarm: 'signal.out-of-range',
    quality: Quality.outOfRange,
    priority: 'high',
    reading: ({ outOfRangeNm, config }) => ({
      value: outOfRangeNm,
      limit: config.range?.[outOfRangeNm < config.range[0] ? 0 : 1] ?? null,
    }),
    message: ({ torque: { outOfRangeNm } }) =>
      `${Number.isNaN(outOfRangeNm) ? 'A reading' : `A reading of ${formatTorque(outOfRangeNm)}`} is outside the sensor's range and added no load. Check the gauge and its wiring; if the load was real, inspect the drive as after an overload.`,
  },
  {
    alarm: 'signal.error-code',
    quality: Quality.errorCode,
    priority: 'high',
    message: () =>
      'The instrument sends error codes in place of torque. They add no load. Check the gauge, its wiring and the rotor supply.',
  },
  {
    alarm: 'signal.shunt',
    quality: Quality.shunt,
    priority: 'low',
    message: () => 'A shunt is switched in, so torque is not being measured. Switch it off when the check is done.',
  },
  {
    alarm: 'signal.test-value',
    quality: Quality.testValue,
    priority: 'medium',
    message: () =>
      'The instrument sends forced test values, so torque is not being measured. Switch it back to measuring.',
  },
  {
    alarm: 'signal.unit',
    quality: Quality.wrongUnit,
    priority: 'high',
    message: ({ torqueUnit: { conflict } }) =>
      `${conflict ?? 'The instrument stated another unit'}. Samples in the wrong unit add no load.`,
  },
];

/** A fault stays active this long after its last sample, so that scattered ones make one alarm. */
const FAULT_HOLD_S = 2;

const NO_READING = { value: null, limit: null, unit: null };

/** Judges what arrives from a drive's sources. What the used samples show is judged by the monitor's validity. */
export class SignalHealth {
  private lastGoodAtS: number | null = null;
  /** When it was first asked. Before that the gateway is starting, and may not be reading yet. */
  private startedAtS: number | null = null;
  private usedSamples = 0;
  private readonly faults = FAULTS.map((fault) => ({ ...fault, samples: 0, seenAtS: Number.NEGATIVE_INFINITY }));
  private readonly badData: BadData;

  constructor(
    private readonly feed: DriveFeed,
    maxGapS: number | undefined,
  ) {
    this.badData = new BadData(maxGapS);
  }

  get lostAfterS(): number {
    return this.feed.torque.config.lostAfter ?? this.feed.source.silenceLimitS;
  }

  /** Call after each block. It gives the faults that have just begun, which must not wait for a tick. */
  arrived(nowS: number, timing: Timing): Condition[] {
    this.badData.add(timing);
    const { torque } = this.feed;
    if (torque.usedSamples > this.usedSamples) this.lastGoodAtS = nowS;
    this.usedSamples = torque.usedSamples;
    const begun: Condition[] = [];
    for (const fault of this.faults) {
      const samples = torque.counts[fault.quality];
      if (samples === fault.samples) continue;
      const isNew = nowS - fault.seenAtS > FAULT_HOLD_S;
      fault.samples = samples;
      fault.seenAtS = nowS;
      if (isNew) begun.push(this.faultCondition(fault, true));
    }
    return begun;
  }

  /** `null` just after the start, when it is too early to say. */
  lost(nowS: number): Condition | null {
    this.startedAtS ??= nowS;
    const ageS = nowS - (this.lastGoodAtS ?? this.startedAtS);
    const active = ageS > this.lostAfterS;
    if (!active && this.lastGoodAtS === null) return null;
    const message = (): string => `${this.line(nowS)} Load is not being counted, and an overload would go unseen.`;
    return { alarm: 'signal.lost', active, priority: 'high', value: ageS, limit: this.lostAfterS, unit: 's', message };
  }

  conditions(nowS: number): Condition[] {
    // With no signal there is no news of its faults, so they stay as they are.
    if (this.feed.torque.counts.every((count) => count === 0)) return this.feed.source.conditions();
    const { torque, speed, inputs, source } = this.feed;
    const holdS = Math.max(FAULT_HOLD_S, source.silenceLimitS);
    return [
      ...this.faults.map((fault) => this.faultCondition(fault, nowS - fault.seenAtS <= holdS)),
      this.badData.condition(nowS, torque.counts),
      ...this.stale(
        'signal.speed-lost',
        typeof speed === 'number' ? [] : [speed],
        nowS,
        'Revolutions and bearing life are not being counted.',
      ),
      ...this.stale('signal.input-lost', inputs, nowS, 'The rules that need it cannot use it.'),
      ...source.conditions(),
    ];
  }

  status(nowS: number): Omit<SignalStatus, 'awaitsShunt'> {
    const { torque, source, inputs } = this.feed;
    const ok = this.isOk(nowS);
    const { from, ratio, invert } = torque.config;
    return {
      ok,
      hasTorque: true,
      line: this.line(nowS),
      source: source.name,
      from,
      lastGoodAgeS: this.lastGoodAtS === null ? null : nowS - this.lastGoodAtS,
      lostAfterS: this.lostAfterS,
      raw: ok ? torque.raw : null,
      torqueNm: ok ? torque.torqueNm : null,
      speedRpm: ok ? this.feed.speedRpm(nowS) : null,
      inputs: inputs.map((input) => ({
        from: input.settings.from,
        value: input.now(nowS),
        unit: insideUnit(input.settings.dimension),
      })),
      calibration: { gainNm: torque.line.gain, offsetNm: torque.line.offset, zeroNm: torque.zeroNm, ratio, invert },
      samples: Object.fromEntries(Object.entries(Quality).map(([name, quality]) => [name, torque.counts[quality]])),
    };
  }

  isOk(nowS: number): boolean {
    return this.lastGoodAtS !== null && nowS - this.lastGoodAtS <= this.lostAfterS;
  }

  private line(nowS: number): string {
    const { source, torque } = this.feed;
    if (this.isOk(nowS)) return `Torque arrives from ${torque.config.from}.`;
    const since = this.lastGoodAtS === null ? 'since the start' : `for ${formatDuration(nowS - this.lastGoodAtS)}`;
    const fault = this.faults.find(({ seenAtS, latching }) => !latching && nowS - seenAtS <= this.lostAfterS);
    const cause = fault ? `its samples are refused, see ${fault.alarm}` : source.status().line;
    return `No good torque sample from ${torque.config.from} ${since} (${cause}).`;
  }

  private faultCondition({ alarm, priority, latching, reading, message }: Fault, active: boolean): Condition {
    const read = active ? reading?.(this.feed.torque) : undefined;
    const figures = read && !Number.isNaN(read.value) ? { ...read, unit: 'Nm' } : NO_READING;
    return {
      alarm,
      active,
      priority,
      ...figures,
      latching: latching ?? false,
      instant: true,
      ofLoad: alarm === 'signal.saturated' || alarm === 'signal.out-of-range',
      message: () => message(this.feed),
    };
  }

  /** A dead link is signal.lost alone, and not one alarm for each of its channels. */
  private stale(alarm: string, channels: SideChannel[], nowS: number, consequence: string): Condition[] {
    const missing = channels.filter((channel) => channel.now(nowS) === null);
    const tooEarly = missing.some(({ settings }) => nowS - (this.startedAtS ?? nowS) <= settings.staleAfterS());
    if (channels.length === 0 || tooEarly || !this.isOk(nowS)) return [];
    const advice = missing.find(({ unit }) => unit.conflict)?.unit.conflict ?? 'Check its source';
    const message = (): string =>
      `No fresh value from ${missing.map(({ settings }) => settings.from).join(', ')}. ${consequence} ${advice}.`;
    return [{ alarm, active: missing.length > 0, priority: 'medium', ...NO_READING, message }];
  }
}
