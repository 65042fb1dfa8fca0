// npm run bench [NAME...]: runs shaftwatch and each peer in turn, and prints the ratios.
import { cpus } from 'node:os';
import { tidily } from './support/processes.js';

/** The file that exports each, and its title. */
const BENCHMARKS = {
  lines: ['throughput', 'Live text lines over TCP'],
  frames: ['throughput', 'Live binary frames over TCP'],
  analyze: ['analyze', 'analyze on a CSV file'],
  rainflow: ['rainflow', 'Gated rainflow with its matrix'],
  latency: ['latency', 'Overload to MQTT subscriber, with 40 drives'],
  plant: ['plant', '64 drives at 10 kHz, with 10 dashboards'],
};
/** These take long, and run only when named. */
const ENDURANCE = {
  year: ['year', 'A year of mill duty on an accelerated clock'],
  soak: ['soak', '20 minutes in real time, with faults'],
  store: ['store', 'Bytes written to the disk on mill duty'],
  correction: ['correction', 'A correction over a year of slices'],
  diagnosis: ['diagnosis', 'What an accelerometer at 25.6 kHz costs, and whether it delays an overload'],
  parts: ['parts', 'What each further part of a drive costs'],
  traffic: ['traffic', 'Messages and bytes of a drive, and the servers of 1,000 drives'],
};

const known = { ...BENCHMARKS, ...ENDURANCE };
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
const unknown = names.find((name) => !Object.hasOwn(known, name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}"; choose from ${Object.keys(known).join(', ')}`);
  process.exit(2);
}

console.log(`Node ${process.version} on ${cpus().length} × ${cpus()[0].model}`);
for (const name of names) {
  const [file, title] = known[name];
  console.log(`\n${title}`);
  try {
    await tidily((await import(`./${file}.js`))[name]);
  } catch (error) {
    console.log(`  failed: ${error.message}`);
    process.exitCode = 1;
  }
}
