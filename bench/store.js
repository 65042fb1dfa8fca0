/** What the gateway writes to its disk on mill duty, and how long its writes hold up the reading of samples. */
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { rounded, show } from './support/figures.js';
import { plantOf, startGateway } from './support/gateway.js';
import { startInstruments } from './support/instruments.js';
import { atEnd, until } from './support/processes.js';
import { lineAt, RATE_HZ, torqueNm } from './support/signal.js';

/** History is written more often in the first two minutes. */
const WARM_UP_S = 130;
/** Long enough to hold the folding of patches, checkpoints and the saving of history. */
const MEASURED_S = 300;
const DAY_S = 86_400;

/** The signal at 1 kHz, as is usual on a mill, in pieces of 0.1 s. */
const PIECES = Array.from({ length: torqueNm.length / (RATE_HZ / 10) }, (_, piece) =>
  Array.from({ length: 100 }, (_, i) => lineAt((100 * piece + i) * (RATE_HZ / 1000))).join(''),
);

function play(instruments) {
  const startMs = performance.now();
  let sent = 0;
  const timer = setInterval(() => {
    for (; sent < (performance.now() - startMs) / 100; sent++) {
      for (const [i, { socket }] of instruments.entries()) socket.write(PIECES[(sent + 15 * i) % PIECES.length]);
    }
  }, 100);
  atEnd(() => clearInterval(timer));
}

async function measure(drives) {
  const instruments = await startInstruments(drives);
  const plant = plantOf(instruments, 'lines');
  for (const source of Object.values(plant.sources)) source.rate = '1000 Hz';
  const gateway = await startGateway(plant);
  await until(() => instruments.every(({ socket }) => socket));
  play(instruments);
  async function counts() {
    const metrics = await (await fetch(new URL('/metrics', gateway.url))).text();
    const metric = (name) => Number(metrics.match(`\nshaftwatch_store_${name}_total\\S* (\\S+)`)[1]);
    // Whole pages of the file system, less those of files that were deleted before the disk was given them.
    const io = readFileSync(`/proc/${gateway.pid}/io`, 'utf8');
    const bytes = io.match(/\nwrite_bytes: (\d+)/)[1] - io.match(/\ncancelled_write_bytes: (\d+)/)[1];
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
