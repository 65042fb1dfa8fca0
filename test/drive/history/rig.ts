import { onTestFinished } from 'vitest';
import { Alarms } from '../../../src/alarms/alarms.js';
import { historyRoutes } from '../../../src/api/routes/history.js';
import { waveformRoutes } from '../../../src/api/routes/waveforms.js';
import { parseConfig } from '../../../src/config/load.js';
import { History } from '../../../src/drive/history/history.js';
import { LiveDrive } from '../../../src/drive/live/live-drive.js';
import { silentLog } from '../../../src/runtime/log.js';
import { createSources } from '../../../src/sources/sources.js';
import { Outbox } from '../../../src/store/outbox.js';
import { openStore } from '../../../src/store/store.js';
import { scratchFolder } from '../../support/processes.js';

export const START_MS = Date.UTC(2026, 0, 1);
export const HOUR_MS = 3_600_000;

export const configOf = ({ rateHz = 100, drive = {}, ...root } = {}) => {
  const driveOn = (channel) => ({
    torque: { from: `stator.${channel}`, unit: 'Nm' },
    speed: { from: 'stator.speed', unit: 'rpm' },
    parts: { spindle: { model: 'voith R 390.8', angle: '4 deg' } },
    ...drive,
  });
  const stator = { type: 'tcp', host: '127.0.0.1', port: 1, format: 'lines', rate: `${rateHz} Hz` };
  return parseConfig({
    gateway: 'rig',
    sources: { stator: { ...stator, fields: ['top', 'bottom', 'speed'] } },
    drives: { top: driveOn('top'), ...(root.loadSharing && { bottom: driveOn('bottom') }) },
    ...root,
  });
};

/** Drives with their history and routes, on a clock that the test turns. The source is never started. */
export function rig({ folder = scratchFolder(), wallMs = START_MS, ...settings } = {}) {
  const config = configOf(settings);
  const time = { s: 0, offsetMs: wallMs };
  const clock = { monotonicS: () => time.s, wallMs: () => time.offsetMs + 1000 * time.s };
  const store = openStore(folder, { clock, log: silentLog });
  onTestFinished(() => store.close());
  const outbox = new Outbox(store);
  const alarms = new Alarms(config.drives, { store, outbox, clock, log: silentLog });
  const history = new History(config, { store, outbox, alarms, clock });
  const sources = createSources(config.sources, { clock, log: silentLog });
  const source = sources.get('stator');
  const uses = { sources, store, outbox, alarms, history, clock };
  const drives = new Map(Object.entries(config.drives).map(([id, drive]) => [id, new LiveDrive(id, drive, uses)]));
  const routes = [...historyRoutes({ drives, ...uses }), ...waveformRoutes({ drives, store })];

  function routine() {
    for (const drive of drives.values()) {
      drive.watchSilence();
      drive.judge();
      if (drive.needsSaving) store.writeInBackground(() => drive.save());
    }
    history.tick();
    alarms.tick();
  }

  /** Stamped samples of `rowAt(seconds into this run)`, which gives [top, bottom, speed] or the top torque alone. */
  function run(seconds, rowAt, blockS = 1) {
    const startS = time.s;
    const rateHz = Math.round(1000 / source.intervalS) / 1000;
    const count = Math.round(blockS * rateHz);
    for (let first = 0; first < seconds * rateHz; first += count) {
      const times = Array.from({ length: count }, (_, i) => (first + i) / rateHz);
      const rows = times.map((t) => [rowAt(t)].flat());
      const values = [0, 0, 60].map((usual, channel) => Float64Array.from(rows, (row) => row[channel] ?? usual));
      const quality = values.map((column) => Uint8Array.from(column, (value) => (Number.isNaN(value) ? 2 : 0)));
      const timeS = Float64Array.from(times, (t) => startS + t);
      time.s = timeS[count - 1];
      const block = { count, intervalS: source.intervalS, timeS, lostS: 0, clockRestarted: false, values, quality };
      for (const drive of drives.values()) drive.receive(source, block);
      routine();
    }
    time.s = startS + seconds;
  }

  function wait(seconds) {
    time.s += seconds;
    routine();
  }

  /** Calls a route of the drive `top`, and checks the answer against its schema. */
  function call(method, path, { id, ...query } = {}) {
    const route = routes.find((route) => route.method === method && route.path === `/api/drives/:drive/${path}`);
    const answer = route.handle({
      params: { drive: 'top', id: String(id) },
      query: route.query?.parse(Object.fromEntries(Object.entries(query).map(([key, value]) => [key, String(value)]))),
      body: {},
      user: 'operator',
    });
    return typeof route.response === 'string' ? [...answer.body].join('') : route.response.parse(answer);
  }

  const get = (path, query) => call('GET', path, query);
  const post = (path) => call('POST', path);
  const alarm = (name) => alarms.list().find(({ alarm }) => alarm === name);
  return { top: drives.get('top'), history, store, outbox, folder, time, clock, run, wait, get, post, alarm };
}
