// How quickly `shaftwatch view` answers, and in how much memory: node bench/view.js [ROWS]
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { rounded, show } from './support/figures.js';
import { BIN, scratchFolder, start, tidily } from './support/processes.js';

const ROWS = Number(process.argv[2] ?? 1e7);
const RATE_HZ = 10_000;
const VIEWS = 20;

function writeRecording(file) {
  let text = 'time [s],torque [Nm],speed [rpm]\n';
  for (let row = 0; row < ROWS; row++) {
    const timeS = row / RATE_HZ;
    text += `${timeS},${Math.round(90_000 + 30_000 * Math.sin(31 * timeS) + ((row * 7919) % 1000))},60\n`;
    if (text.length < 1e6 && row < ROWS - 1) continue;
    appendFileSync(file, text);
    text = '';
  }
}

await tidily(async () => {
  const file = join(scratchFolder(), 'recording.csv');
  writeRecording(file);
  const viewer = start(process.execPath, [BIN, 'view', file, '--part', 'voith R 390.8', '--angle', '4']);
  const [, url] = await viewer.prints(/Dashboard: (\S+)\n/);
  show('opening', `${rounded(viewer.cpuS())} s of CPU`);
  const wholeMs = (1000 * ROWS) / RATE_HZ;
  async function cpuMsFor(route, rows, times) {
    const beforeS = viewer.cpuS();
    const lengthMs = (1000 * rows) / RATE_HZ;
    for (let i = 0; i < times; i++) {
      const from = ((wholeMs - lengthMs) * i) / times;
      const answer = await fetch(`${url}/api/recording/${route}from=${from}&to=${from + lengthMs}`);
      if (!answer.ok) throw new Error(await answer.text());
      await answer.json();
    }
    return `${rounded((1000 * (viewer.cpuS() - beforeS)) / times, 2)} ms of CPU`;
  }
  for (const rows of [ROWS, ROWS / 4, ROWS / 10, ROWS / 1000, 10])
    show(`a trace of ${rounded(rows)} rows`, await cpuMsFor('trace?points=2500&', rows, VIEWS));
  for (const rows of [ROWS / 2, ROWS / 100])
    show(`the figures of ${rounded(rows)} rows`, await cpuMsFor('analysis?', rows, 2));
  show('memory at its highest', `${rounded(viewer.peakMb())} MB`);
});
