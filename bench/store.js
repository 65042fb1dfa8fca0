/** What the gateway writes to its disk on mill duty, and how long its writes hold up the reading of samples. */
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { rounded, show } from './support/figures.js';
import { plantOf, startGateway } from './support/gateway.js';
import { playLive, startInstruments } from './support/instruments.js';
import { until } from './support/processes.js';

const WARM_UP_S = 15;
/** Long enough to hold the folding of patches, checkpoints and the saving of history. */
const MEASURED_S = 180;
const DAY_S = 86_400;

async function measure(drives) {
  const instruments = await startInstruments(drives);
  const gateway = await startGateway(plantOf(instruments, 'stator'));
  await until(() => instruments.every(({ socket }) => socket));
  playLive(instruments, 'stator');
  async function counts() {
    const metrics = await (await fetch(new URL('/metrics', gateway.url))).text();
    const metric = (name) => Number(metrics.match(`\nshaftwatch_store_${name}_total\\S* (\\S+)`)[1]);
    // Whole pages of the file system, which is what the disk is given.
    const bytes = Number(readFileSync(`/proc/${gateway.pid}/io`, 'utf8').match(/\nwrite_bytes: (\d+)/)[1]);
    return [performance.now() / 1000, bytes, metric('commits'), metric('write_seconds')];
  }
  await sleep(1000 * WARM_UP_S);
  const before = await counts();
  await sleep(1000 * MEASURED_S);
  const [seconds, bytes, commits, writingS] = (await counts()).map((count, i) => count - before[i]);
  const dayGb = (bytes / seconds / 1e9) * DAY_S;
  const writes = `${rounded(commits / seconds, 2)} writes a second, of ${rounded((1000 * writingS) / commits, 2)} ms`;
  return `${rounded(dayGb, 2)} GB a day, ${rounded(dayGb / drives, 2)} GB a drive; ${writes}`;
}

export async function store() {
  const [one, forty] = await Promise.all([1, 40].map(measure));
  show('one drive', one);
  show('40 drives', forty);
}
