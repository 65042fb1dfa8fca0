/** A real store with its outbox and alarms, on a clock that the test moves. */
import { Alarms } from '../../src/alarms/alarms.js';
import { HELD_BACK_KEY } from '../../src/alarms/held-back-peaks.js';
import { Outbox } from '../../src/store/outbox.js';
import { testStore } from './store.js';

/** `heard` collects what a subscriber is told. `wait` passes time, with a tick, and `each` before it, every second. */
export function testAlarms({ drives = { mill: {} }, limits, ...options } = {}) {
  const rig = testStore(options);
  const { store, folder, clock, log, now } = rig;
  const outbox = new Outbox(store, now('storedOutbox', limits?.tail ?? 3), {
    kept: 100_000,
    waiting: 10_000,
    tail: 3,
    ...limits,
  });
  const alarms = new Alarms(drives, now('state', HELD_BACK_KEY) ?? [], { store, outbox, clock, log });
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
  return { ...rig, outbox, alarms, heard, wait, restart };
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
