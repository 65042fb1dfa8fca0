// Lists and reads every file of a folder with the built package, in a process whose memory can be measured.
import { readdirSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { listChannels } from '../../../dist/recordings/list-channels.js';
import { readRecordings } from '../../../dist/recordings/read.js';

const [, , folder] = process.argv;
const found = { read: 0, refused: 0, crashes: [], mostCpuS: 0, slowest: '' };
for (const name of readdirSync(folder)) {
  // The last name shows which file it was, should the process not survive it.
  writeSync(2, `${name}\n`);
  const [file, before] = [join(folder, name), process.cpuUsage()];
  for (const task of [() => listChannels(file), () => readRecordings([file], { torqueUnit: 'Nm' }, () => {})]) {
    try {
      await task();
      found.read++;
    } catch (error) {
      if (error.name === 'UserError') found.refused++;
      else found.crashes.push(`${name}: ${error.stack}`);
    }
  }
  const cpuS = process.cpuUsage(before).user / 1e6;
  if (cpuS > found.mostCpuS) [found.mostCpuS, found.slowest] = [cpuS, name];
}
console.log(JSON.stringify({ ...found, peakMb: process.resourceUsage().maxRSS / 1024 }));
