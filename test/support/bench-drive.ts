import { parseConfig } from '../../src/config/load.js';
import { testDrives } from './drives.js';
import { scratchFolder } from './processes.js';

const lines = (fields, rate) => ({ type: 'tcp', host: '127.0.0.1', port: 1, format: 'lines', fields, rate });

/** A live drive on a clock that the test turns. Its sources are never started. */
export function driveOnBench(drive = {}, { folder = scratchFolder(), wallMs = Date.UTC(2026, 0, 1) } = {}) {
  const config = parseConfig({
    gateway: 'bench',
    sources: {
      fast: lines(['torque', 'speed'], '100 Hz'),
      slow: lines(['speed', 'angle'], '10 Hz'),
      crawl: lines(['torque', 'speed'], '1 Hz'),
    },
    drives: {
      f1: {
        speed: { from: 'fast.speed', unit: 'rpm' },
        parts: { spindle: { model: 'voith R 390.8', angle: '4 deg' } },
        ...drive,
        torque: { from: 'fast.torque', unit: 'Nm', ...drive.torque },
      },
    },
  });
  const time = { tenths: 0, wallMs };
  const clock = { monotonicS: () => time.tenths / 10, wallMs: () => time.wallMs };
  const rig = testDrives(config, { folder, clock });
  const { sources, alarms, drives } = rig;
  const live = drives.get('f1');

  /** `rows` are [first channel, second channel, quality of the first]. `more` sets other keys of the block. */
  function send(name, rows, more = {}) {
    const source = sources.get(name);
    live.receive(source, {
      ...{ count: rows.length, intervalS: source.intervalS, timeS: null, lostS: 0, clockRestarted: false },
      values: [0, 1].map((channel) => Float64Array.from(rows, (row) => row[channel])),
      quality: [Uint8Array.from(rows, (row) => row[2] ?? 0), new Uint8Array(rows.length)],
      ...more,
    });
  }

  /** Lets time pass in tenths of a second. In each, `row` gives the ten samples of `fast`, and `also` is called. */
  function run(seconds, row, also) {
    for (let step = 0; step < Math.round(seconds * 10); step++) {
      time.tenths++;
      time.wallMs += 100;
      also?.();
      if (row)
        send(
          'fast',
          Array.from({ length: 10 }, (_, i) => row(10 * step + i)),
        );
      live.watchSilence();
      if (time.tenths % 10 !== 0) continue;
      live.judge();
      live.publishTelemetry();
      alarms.tick();
    }
  }

  const active = () =>
    alarms
      .list()
      .flatMap(({ alarm, active }) => (active && alarm.startsWith('signal.') ? alarm : []))
      .sort();
  const alarm = (name) => alarms.list().find(({ alarm }) => alarm === name);
  return { ...rig, live, send, run, time, active, alarm };
}
