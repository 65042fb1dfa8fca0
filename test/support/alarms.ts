/** A real store with its outbox and alarms, on a clock that the test moves. */
import { onTestFinished } from 'vitest';
import { Alarms } from '../../src/alarms/alarms.js';
import { silentLog } from '../../src/runtime/log.js';
import { Outbox } from '../../src/store/outbox.js';
import { openStore } from '../../src/store/store.js';
import { scratchFolder } from './processes.js';

export function handClock(wallMs = Date.parse('2026-03-01T06:00:00Z')) {
  let monotonicS = 100;
  return {
    monotonicS: () => monotonicS,
    wallMs: () => wallMs,
    advance(seconds) {
      monotonicS += seconds;
      wallMs += seconds * 1000;
    },
    stepWall(seconds) {
      wallMs += seconds * 1000;
    },
  };
}

export function testStore({ folder = scratchFolder(), clock = handClock(), log = silentLog } = {}) {
  const store = openStore(folder, { clock, log });
  onTestFinished(() => store.close());
  return { store, folder, clock, log };
}

/** `heard` collects what a subscriber is told. `wait` passes time, with a tick, and `each` before it, every second. */
export function testAlarms({ drives = { mill: {} }, limits, ...options } = {}) {
  const { store, folder, clock, log } = testStore(options);
  const outbox = new Outbox(store, limits);
  const alarms = new Alarms(drives, { store, outbox, clock, log });
  const heard = [];
  outbox.subscribe(({ message }) => heard.push(message));
  function wait(seconds, each = () => {}) {
    for (let second = 0; second < seconds; second++) {
      clock.advance(1);
      each(second);
      alarms.tick();
    }
  }
  function restart(changes = {}) {
    store.close();
    return testAlarms({ drives, limits, folder, clock, ...changes });
  }
  return { store, outbox, alarms, folder, clock, heard, wait, restart };
}

/** A rule on a slow value, with its limit at 80 °C. */
export const heat = (value, more = {}) => ({
  alarm: 'coupling.temperature',
  active: value > 80,
  priority: 'medium',
  value,
  limit: 80,
  unit: '°C',
  message: () => `${value} °C`,
  ...more,
});

/** A rule that one sample above 1000 N·m breaks, and that latches. */
export const peak = (value, more = {}) => ({
  alarm: 'spindle.peak-torque',
  active: Math.abs(value) > 1000,
  priority: 'critical',
  value,
  limit: 1000,
  unit: 'Nm',
  message: () => `${value} N·m`,
  instant: true,
  latching: true,
  ...more,
});
