/**
 * The month before the demo's first sample. Playing it would take hours, so a few minutes of quickly wearing machines
 * are analysed, and their figures are stretched over the month. It fills trends only, and adds nothing to any total.
 */
import { splitChannel } from '../../config/fields.js';
import { DAY_S, HOUR_S, startOf } from '../../history/span.js';
import type { TrendSlice } from '../../history/trend/torque.js';
import { IntervalTotals } from '../../live/interval-totals.js';
import type { LiveDrive } from '../../live/live-drive.js';
import type { LoadEvent } from '../../messages/event.js';
import { DriveMonitor } from '../../monitor/drive-monitor.js';
import { monitorSettings } from '../../monitor/settings.js';
import { type Plant, record } from '../plant.js';
import { Random } from '../random.js';
import { CYCLE_S, MONTH_CYCLES } from './works.js';

const MONTH_MS = 30 * DAY_S * 1000;
const HOUR_MS = HOUR_S * 1000;
/** The last day is entered minute by minute, and the days before it hour by hour. */
const BY_MINUTE_MS = 25 * HOUR_MS;
const STANDING = { minNm: 0, meanNm: 0, maxNm: 0, rmsNm: 0, speedRpm: 0 };

type Figures = Omit<TrendSlice, 'coveredS'>;
/** Each channel of a machine, by `SOURCE.CHANNEL`. */
type Channels = Map<string, Float64Array>;

export function enterMonth(drives: Iterable<LiveDrive>, machines: Record<string, Plant>, untilMs: number): void {
  const cycles = Array.from({ length: MONTH_CYCLES }, () => recordCycle(machines));
  for (const drive of drives) {
    const { figures, events } = analyse(drive, cycles);
    const fromMs = startOf(untilMs - MONTH_MS, HOUR_S);
    for (let timeMs = fromMs; timeMs < untilMs; ) {
      const stepS = startOf(timeMs, HOUR_S) < untilMs - BY_MINUTE_MS ? HOUR_S : 60;
      const cycle = figures[Math.floor((figures.length * (timeMs - fromMs)) / (untilMs - fromMs))];
      const coveredS = Math.min(stepS, (untilMs - timeMs) / 1000);
      drive.history.torque.enter(timeMs, stepS, { ...workedAt(timeMs, untilMs, cycle), coveredS });
      timeMs += 1000 * stepS;
    }
    for (const event of events) {
      drive.history.addEvent(event, untilMs - MONTH_MS * (1 - event.startS / (MONTH_CYCLES * CYCLE_S)));
    }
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
function analyse(drive: LiveDrive, cycles: Channels[]): { figures: Figures[]; events: LoadEvent[] } {
  const { from } = drive.config.torque;
  const events: LoadEvent[] = [];
  let totals = new IntervalTotals();
  const monitor = new DriveMonitor(monitorSettings(drive.config), {
    onLoad: (block) => totals.add(block),
    onEvent: (event) => events.push(event),
  });
  const figures = cycles.map((inputs) => {
    const [torqueNm, speedRpm] = [from, `${splitChannel(from)[0]}.speed`].map(
      (name) => inputs.get(name) as Float64Array,
    );
    const timing = { count: torqueNm.length, intervalS: CYCLE_S / torqueNm.length, timeS: null, lostS: 0 };
    totals = new IntervalTotals();
    monitor.add({ ...timing, clockRestarted: false, torqueNm, speedRpm, inputs });
    return totals.figures() ?? STANDING;
  });
  drive.monitor.transients.restore(monitor.transients.save());
  return { figures, events };
}

/** The works stand for four hours every third day, and the load changes with the product every two hours. */
function workedAt(timeMs: number, untilMs: number, { minNm, meanNm, maxNm, rmsNm, speedRpm }: Figures): Figures {
  const hoursAgo = (startOf(untilMs, HOUR_S) - startOf(timeMs, HOUR_S)) / HOUR_MS;
  if (hoursAgo % 72 >= 10 && hoursAgo % 72 < 14) return STANDING;
  const product = new Random(Math.floor(hoursAgo / 2)).between(0.75, 1);
  const load = product * new Random(Math.round(timeMs / 60_000)).between(0.95, 1);
  return { minNm: load * minNm, meanNm: load * meanNm, maxNm: load * maxNm, rmsNm: load * rmsNm, speedRpm };
}
