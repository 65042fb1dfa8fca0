/** A correction over a year of mill duty: one hour is measured, and its slice stands for every hour of the year. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DriveMonitor } from '../dist/drive/analysis/drive-monitor.js';
import { Slicer } from '../dist/drive/ledger/slicer.js';
import { Thread } from '../dist/runtime/thread.js';
import { ReversingMill } from '../dist/simulator/mill.js';
import { record } from '../dist/simulator/plant.js';
import { insertSlices } from '../dist/store/tables/slices.js';
import { openWriter } from '../dist/store/writer.js';
import { rounded, show } from './support/figures.js';

const HOURS = 8760;
const HOUR_MS = 3_600_000;
const RATE_HZ = 500;
const settings = { parts: { spindle: { model: 'voith R 390.8', angle: 4 } } };

function measureAnHour() {
  const monitor = new DriveMonitor(settings, {
    lengthOf: (block, from) => slicer.lengthOf(block, from),
    onLoad: (block) => slicer.add(block),
  });
  const slicer = new Slicer({ id: 'mill', monitor, wallMsAt: (clockS) => 1000 * clockS }, {});
  slicer.resume();
  const [torqueNm, speedRpm] = record(new ReversingMill({ rateHz: RATE_HZ }), 3600);
  const timing = { count: torqueNm.length, intervalS: 1 / RATE_HZ, timeS: null, lostS: 0, clockRestarted: false };
  monitor.add({ ...timing, torqueNm, speedRpm, inputs: new Map() });
  slicer.cut();
  const rows = [];
  slicer.save({ add: (name, args) => name === 'slices' && rows.push(args[2]), onRefusal() {} });
  return { hour: JSON.parse(rows.at(-1)[0]), state: monitor.save() };
}

export async function correction() {
  const { hour, state } = measureAnHour();
  const folder = mkdtempSync(join(tmpdir(), 'shaftwatch-'));
  const store = openWriter(folder);
  store.write(() => {
    for (let i = 0; i < HOURS; i++) {
      const span = { fromMs: i * HOUR_MS, toMs: (i + 1) * HOUR_MS };
      const slice = JSON.stringify({ ...hour, ...span, startS: 3600 * i, clockS: 3600 * (i + 1) });
      insertSlices(store, 'mill', { stepS: 3600, first: 3600 * i, after: 3600 * (i + 1), ...span }, [slice]);
    }
  });
  store.close();
  show('a year of hours', `${rounded(store.bytes / 1e6, 2)} MB`);
  state.hold.used *= HOURS;
  const books = { drive: 'mill', settings, state, open: { first: 3600 * HOURS, after: 3600 * HOURS, slices: [] } };
  for (const [name, toMs, factor] of [
    ['strike an hour', HOUR_MS, 0],
    ['rescale the year', HOURS * HOUR_MS, 1.1],
  ]) {
    const [startMs, cpu] = [performance.now(), process.cpuUsage()];
    const thread = new Thread(new URL('../dist/drive/ledger/thread.js', import.meta.url));
    await thread.call('correct', folder, books, { fromMs: 0, toMs, factor, position: books.open.after }, toMs);
    await thread.stop();
    const { user, system } = process.cpuUsage(cpu);
    show(
      name,
      `${rounded((performance.now() - startMs) / 1000, 2)} s, and ${rounded((user + system) / 1e6, 2)} s of processor time`,
    );
  }
  rmSync(folder, { recursive: true });
}
