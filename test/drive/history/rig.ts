import { text } from 'node:stream/consumers';
import { historyRoutes } from '../../../src/api/routes/history.js';
import { waveformRoutes } from '../../../src/api/routes/waveforms.js';
import { parseConfig } from '../../../src/config/load.js';
import { testDrives } from '../../support/drives.js';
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
  const plant = testDrives(config, { folder, clock });
  const { store, alarms, history, drives } = plant;
  const source = plant.sources.get('stator');
  const routes = [...historyRoutes(drives, clock), ...waveformRoutes(drives)];

  function routine() {
    for (const drive of drives.values()) {
      drive.watchSilence();
      drive.judge();
      if (drive.needsSaving) drive.save();
    }
    store.commit();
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
  async function call(method, path, { id, ...query } = {}) {
    const route = routes.find((route) => route.method === method && route.path === `/api/drives/:drive/${path}`);
    const answer = await route.handle({
      params: { drive: 'top', id: String(id) },
      query: route.query?.parse(Object.fromEntries(Object.entries(query).map(([key, value]) => [key, String(value)]))),
      body: {},
      user: 'operator',
    });
    return typeof route.response === 'string' ? await text(answer.body) : route.response.parse(answer);
  }

  const get = (path, query) => call('GET', path, query);
  const post = (path) => call('POST', path);
  const alarm = (name) => alarms.list().find(({ alarm }) => alarm === name);
  return { ...plant, top: drives.get('top'), time, run, wait, get, post, alarm };
}
