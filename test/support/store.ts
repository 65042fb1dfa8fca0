/** A real store whose jobs run in this thread, so that a test can turn the clock by hand and decide when the disk answers. */
import { onTestFinished } from 'vitest';
import { silentLog } from '../../src/runtime/log.js';
import { jobsOf } from '../../src/store/jobs.js';
import { DatabaseSync } from '../../src/store/sqlite.js';
import { Store } from '../../src/store/store.js';
import { openWriter } from '../../src/store/writer.js';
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

/** A fault of the program fails the test. */
export const noFaults = { contain: (_, work) => work() };

/** `stall` and `refuse` each return the function that ends it. `now` is a query that is answered at once. */
export function testStore({ folder = scratchFolder(), clock = handClock(), log = silentLog } = {}) {
  const writer = openWriter(folder);
  const jobs = jobsOf(writer);
  let held = null;
  function ask(job, given, done) {
    const args = structuredClone(given);
    function answer() {
      let outcome = null;
      try {
        outcome = { result: structuredClone(jobs[job](...args)) };
      } catch (error) {
        outcome = { error };
      }
      done(outcome);
    }
    if (held) held.push(answer);
    else answer();
  }
  const store = new Store({ ask, stop: async () => {} }, writer.bytes, { clock, log, faults: noFaults });
  onTestFinished(() => writer.close());
  return {
    ...{ store, writer, folder, clock, log },
    now: (name, ...args) => jobs.read(name, args),
    stall() {
      held = [];
      return () => {
        while (held.length > 0) held.shift()();
        held = null;
      };
    },
    refuse() {
      const other = new DatabaseSync(`${folder}/shaftwatch.db`);
      other.exec('BEGIN IMMEDIATE');
      return () => other.close();
    },
    /** Whether it was committed. */
    save(key, state) {
      let committed = null;
      store.include((batch) => batch.add('state', [key, state]));
      store.commit((outcome) => {
        committed = outcome;
      });
      return committed;
    },
  };
}
