import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readRecordings } from '../../src/recordings/read.js';
import { scratchFolder } from '../support/processes.js';

/** Every sample of these files, with its time since the first. An unknown value is null. */
export async function samplesOf(files, options = {}, read = readRecordings) {
  const samples = { timeS: [], torqueNm: [], speedRpm: [] };
  const known = (value) => (Number.isNaN(value) ? null : value);
  let offsetS = Number.NaN;
  const report = await read(files, options, ({ count, timeS, intervalS, lostS, clockRestarted, ...values }) => {
    const nextS = () => (samples.timeS.at(-1) ?? -intervalS) + intervalS;
    if (timeS && (clockRestarted || Number.isNaN(offsetS))) offsetS = nextS() - timeS[0];
    for (let i = 0; i < count; i++) {
      samples.timeS.push(timeS ? timeS[i] + offsetS : nextS() + (i === 0 ? lostS : 0));
      samples.torqueNm.push(known(values.torqueNm[i]));
      samples.speedRpm.push(known(values.speedRpm[i]));
    }
  });
  return { ...samples, ...report };
}

export function fileWith(content, name = 'run.csv') {
  const file = join(scratchFolder(), name);
  writeFileSync(file, content);
  return file;
}
