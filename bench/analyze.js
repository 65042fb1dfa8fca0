/** The whole process on a CSV file that the system has cached, by the wall clock and GNU time. */
import { spawnSync } from 'node:child_process';
import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { median, mustAgree, rounded, show, verdict } from './support/figures.js';
import { BIN, fromRoot, needProgram, scratchFolder } from './support/processes.js';
import { lineAt, RATE_HZ, SPINDLE, torqueNm } from './support/signal.js';

const RUNS = 5;
const GET_POLARS = `    micromamba create -y -p ~/polars -c conda-forge polars
    POLARS_PYTHON=~/polars/bin/python npm run bench -- analyze`;

function writeRecording(rows) {
  const file = join(scratchFolder(), 'mill.csv');
  const handle = openSync(file, 'w');
  const cells = Array.from(torqueNm, (_, i) => `.${String(i % RATE_HZ).padStart(4, '0')},${lineAt(i)}`);
  writeSync(handle, 'Time [s],Torque [Nm],Speed [rpm]\n');
  for (let second = 0; second < rows / RATE_HZ; second++) {
    const from = (second * RATE_HZ) % cells.length;
    writeSync(handle, `${second}${cells.slice(from, from + RATE_HZ).join(second)}`);
  }
  closeSync(handle);
  return file;
}

function timed(...command) {
  const options = { encoding: 'utf8', maxBuffer: 1e8 };
  const { status, stdout, stderr } = spawnSync(needProgram('time'), ['-f', '%e %U %S %M', ...command], options);
  if (status !== 0) throw new Error(stderr);
  const [wallS, userS, systemS, kilobytes] = stderr.trim().split('\n').at(-1).split(' ').map(Number);
  return { result: JSON.parse(stdout), wallS, cpuS: userS + systemS, peakMb: (kilobytes * 1024) / 1e6 };
}

const ours = (file) =>
  timed(process.execPath, BIN, 'analyze', file, '--part', SPINDLE.model, '--angle', SPINDLE.angle, '--json');

function report(name, runs) {
  const [wallS, cpuS, peakMb] = ['wallS', 'cpuS', 'peakMb'].map((figure) => median(runs.map((run) => run[figure])));
  show(name, `${rounded(wallS)} s (${rounded(cpuS)} s of CPU), ${rounded(peakMb)} MB`);
  return { wallS, peakMb };
}

/** A Python that has Polars: the one that POLARS_PYTHON names, or else the system's. */
function polarsPython() {
  const python = process.env.POLARS_PYTHON ?? needProgram('python3');
  return spawnSync(python, ['-c', 'import polars']).status === 0 ? python : undefined;
}

export function analyze() {
  const file = writeRecording(1e7);
  const python = polarsPython();
  const readers = {
    shaftwatch: () => ours(file),
    numpy: () => timed(needProgram('python3'), fromRoot('bench/peers/loadtxt.py'), file),
    ...(python && { Polars: () => timed(python, fromRoot('bench/peers/polars_scan.py'), file) }),
  };
  const runs = Array.from({ length: RUNS }, () => Object.values(readers).map((read) => read()));
  const [first, ...peers] = runs[0];
  for (const peer of peers) mustAgree('M_E', first.result.load.equivalentTorqueNm, peer.result);
  const [short, numpy, polars] = Object.keys(readers).map((name, i) =>
    report(
      `${name}, 10 M rows`,
      runs.map((run) => run[i]),
    ),
  );
  const long = report('shaftwatch, 100 M rows', [ours(writeRecording(1e8))]);
  show('against numpy', `${rounded(numpy.wallS / short.wallS)}× ${verdict('1.5×', numpy.wallS >= 1.5 * short.wallS)}`);
  if (polars) {
    show('against Polars', `${rounded(polars.wallS / short.wallS)}× ${verdict('1×', polars.wallS >= short.wallS)}`);
    const memory = short.peakMb / polars.peakMb;
    show('memory against Polars', `${rounded(memory)}× ${verdict('under 1×', memory < 1)}`);
  } else {
    show('against Polars', `not measured, as Polars was not found. To get it:\n${GET_POLARS}`);
  }
  const growth = long.wallS / short.wallS;
  show('time at 100 M rows against 10 M', `${rounded(growth)}× ${verdict('10× at most', growth <= 10)}`);
  show(
    'memory at 100 M rows against 10 M',
    `${rounded(long.peakMb / short.peakMb)}× ${verdict('under 200 MB', long.peakMb < 200)}`,
  );
}
