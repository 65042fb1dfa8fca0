/**
 * The month before the demo's first sample. Playing it would take hours, so a few minutes of quickly wearing machines
 * are analysed, and their figures are stretched over the month. It fills trends and reports, but no lifetime total.
 */

import { DriveMonitor } from '../../drive/analysis/drive-monitor.js';
import { monitorSettings } from '../../drive/analysis/settings.js';
import type { Drive } from '../../drive/drive.js';
import { lifetimeSums } from '../../drive/history/lifetime-sums.js';
import type { TrendSlice } from '../../drive/history/trend/torque.js';
import { IntervalTotals } from '../../drive/live/interval-totals.js';
import type { GatewayCore } from '../../gateway/gateway.js';
import type { LoadEvent } from '../../messages/event.js';
import { splitChannel } from '../../settings/fields.js';
import { DAY_S, HOUR_S, startOf } from '../../signal/time-span.js';
import { growthOf, type LoadSums, repeated } from '../../store/history/load-sums.js';
import { type Plant, record } from '../plant.js';
import { Random } from '../random.js';
import { CYCLE_S, MONTH_CYCLES } from './works.js';

const MONTH_MS = 30 * DAY_S * 1000;
const HOUR_MS = HOUR_S * 1000;
/** The last day is entered minute by minute, and the days before it hour by hour. */
const BY_MINUTE_MS = 25 * HOUR_MS;

/** Each channel of a machine, by `SOURCE.CHANNEL`. */
type Channels = Map<string, Float64Array>;

/** An hour of one cycle of the machine, over and over. */
interface Work {
  figures: Omit<TrendSlice, 'coveredS'>;
  hour: LoadSums;
}

interface Analysis {
  /** Oldest first. */
  running: Work[];
  standing: Work;
  events: LoadEvent[];
}

export function enterMonth({ store, drives }: GatewayCore, machines: Record<string, Plant>, untilMs: number): void {
  const cycles = Array.from({ length: MONTH_CYCLES }, () => recordCycle(machines));
  for (const drive of drives.all()) {
    const analysis = analyse(drive, cycles, untilMs);
    const hours = new Map<number, LoadSums>();
    for (let hourMs = startOf(untilMs - MONTH_MS, HOUR_S); hourMs < untilMs; hourMs += HOUR_MS) {
      const { figures, hour } = workAt(hourMs, untilMs, analysis);
      hours.set(hourMs, hourMs + HOUR_MS <= untilMs ? hour : repeated(hour, (untilMs - hourMs) / HOUR_MS));
      enterTrend(drive, figures, hourMs, untilMs);
    }
    for (const event of analysis.events) {
      drive.history.addEvent(event, untilMs - MONTH_MS * (1 - event.startS / (MONTH_CYCLES * CYCLE_S)));
    }
    store.enter('loadHours', drive.id, hours);
    drive.history.flush();
  }
}

function recordCycle(machines: Record<string, Plant>): Channels {
  return new Map(
    Object.entries(machines).flatMap(([source, plant]) =>
      record(plant, CYCLE_S).map((values, i) => [`${source}.${plant.channels[i].name}`, values] as const),
    ),
  );
}

/** The drive also takes over what was learned, so that its drift alarms have the sound machine as their baseline. */
function analyse(drive: Drive, cycles: Channels[], nowMs: number): Analysis {
  const torque = drive.config.torque?.from ?? '';
  const speed = `${splitChannel(torque)[0]}.speed`;
  const events: LoadEvent[] = [];
  let totals = new IntervalTotals();
  const monitor = new DriveMonitor(monitorSettings(drive.config), {
    onLoad: (block) => totals.add(block),
    onEvent: (event) => events.push(event),
  });
  let sums = lifetimeSums(monitor, nowMs);
  const play = (inputs: Channels): Work => {
    const [torqueNm, speedRpm] = [torque, speed].map((name) => inputs.get(name) as Float64Array);
    const timing = { count: torqueNm.length, intervalS: CYCLE_S / torqueNm.length, timeS: null, lostS: 0 };
    totals = new IntervalTotals();
    monitor.add({ ...timing, clockRestarted: false, torqueNm, speedRpm, inputs });
    const before = sums;
    sums = lifetimeSums(monitor, nowMs);
    const growth = growthOf(before, sums);
    const judged = monitor.parts.takeRecentChecks(monitor.openCycles());
    const parts = growth.parts.map((part, i) => ({ ...part, checks: judged[i].checks }));
    const { coveredS, revolutions } = growth.totals;
    return {
      figures: { ...(totals.figures() as Work['figures']), speedRpm: (60 * revolutions) / coveredS },
      hour: repeated({ ...growth, parts }, HOUR_S / CYCLE_S),
    };
  };
  const running = cycles.map(play);
  drive.monitor.transients.restore(monitor.transients.save());
  const still = new Float64Array(cycles[0].get(torque)?.length ?? 0);
  return { running, events: [...events], standing: play(new Map([...cycles[0], [torque, still], [speed, still]])) };
}

/** The works stand for four hours every third day. */
function workAt(hourMs: number, untilMs: number, { running, standing }: Analysis): Work {
  const hoursAgo = Math.floor((untilMs - hourMs) / HOUR_MS);
  if (hoursAgo % 72 >= 10 && hoursAgo % 72 < 14) return standing;
  return running[Math.max(0, running.length - 1 - Math.floor((running.length * hoursAgo * HOUR_MS) / MONTH_MS))];
}

/** The trace varies a little with the product, which changes every two hours. */
function enterTrend({ history }: Drive, figures: Work['figures'], hourMs: number, untilMs: number): void {
  const { minNm, meanNm, maxNm, rmsNm, speedRpm } = figures;
  const stepS = hourMs < untilMs - BY_MINUTE_MS ? HOUR_S : 60;
  const product = new Random(Math.floor(hourMs / HOUR_MS / 2)).between(0.85, 1);
  for (let timeMs = hourMs; timeMs < Math.min(untilMs, hourMs + HOUR_MS); timeMs += 1000 * stepS) {
    const load = product * new Random(timeMs / 60_000).between(0.95, 1);
    const torques = { minNm: load * minNm, meanNm: load * meanNm, maxNm: load * maxNm, rmsNm: load * rmsNm };
    history.torque.enter(timeMs, stepS, { ...torques, speedRpm, coveredS: Math.min(stepS, (untilMs - timeMs) / 1000) });
  }
}
