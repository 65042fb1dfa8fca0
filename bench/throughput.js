/** One source that sends as fast as it is read. CPU time counts from the first byte to the last sample. */
import { startNodeRed } from './peers/node-red.js';
import { median, mustAgree, rounded, show, verdict } from './support/figures.js';
import { plantOf, startGateway } from './support/gateway.js';
import { startInstrument } from './support/instruments.js';
import { fromRoot, start, tidily, until } from './support/processes.js';
import { PIECE, PIECES, pieceIn, speedRpm, torqueNm } from './support/signal.js';

const RUNS = 3;
const MINUTE = PIECE * PIECES;
/** Σ|n|·|M|^(10/3) of one minute, as the formula reads. */
const DUTY = torqueNm.reduce((sum, value, i) => sum + Math.abs(speedRpm[i]) * Math.abs(value) ** (10 / 3), 0);
const TURNING = speedRpm.reduce((sum, value) => sum + Math.abs(value), 0);

const minuteIn = (format, minute) =>
  Buffer.concat(Array.from({ length: PIECES }, (_, piece) => pieceIn[format](minute * PIECES + piece)));

function measure(minutes, startReader, finished) {
  return tidily(async () => {
    const instrument = await startInstrument();
    const reader = await startReader(instrument, minutes.length * MINUTE);
    await until(() => instrument.socket);
    const beforeS = reader.cpuS();
    for (const bytes of minutes) await new Promise((resolve) => instrument.socket.write(bytes, resolve));
    await finished(reader, minutes.length);
    return { perS: (minutes.length * MINUTE) / (reader.cpuS() - beforeS), peakMb: reader.peakMb() };
  });
}

const gatewayOn = (format, minutes) => () =>
  measure(
    minutes,
    (instrument) => startGateway(plantOf([instrument], format)),
    async (gateway) => {
      const summary = () => gateway.get('/api/drives/d0');
      await until(async () => (await summary()).samples.used === minutes.length * MINUTE);
      mustAgree('M_E', (await summary()).load.equivalentTorqueNm, (DUTY / TURNING) ** 0.3);
    },
  );

const peerOn = (minutes, startPeer) => () =>
  measure(
    minutes,
    ({ port }, expected) => startPeer(port, expected),
    async (peer) => mustAgree('The sum', Number((await peer.prints(/sum (\d\S+)\n/))[1]), minutes.length * DUTY),
  );

/** The readers take turns, so that a slow spell of the machine falls on all of them. */
async function compare(readers) {
  const runs = Object.keys(readers).map(() => []);
  for (let run = 0; run < RUNS; run++)
    for (const [i, reader] of Object.values(readers).entries()) runs[i].push(await reader());
  return Object.keys(readers).map((name, i) => {
    const [perS, peakMb] = ['perS', 'peakMb'].map((figure) => median(runs[i].map((run) => run[figure])));
    show(name, `${rounded(perS / 1e6)} M samples per CPU second, ${rounded(peakMb)} MB`);
    return perS;
  });
}

export async function lines() {
  const minutes = new Array(50).fill(minuteIn('lines', 0));
  const script = (port, expected) => start(process.execPath, [fromRoot('bench/peers/readline.js'), port, expected]);
  const [ours, bare, nodeRed] = await compare({
    shaftwatch: gatewayOn('lines', minutes),
    'readline script': peerOn(minutes.slice(0, 20), script),
    'Node-RED 4 flow': peerOn(minutes.slice(0, 1), startNodeRed),
  });
  show('against the script', `${rounded(ours / bare)}× ${verdict('4×', ours >= 4 * bare)}`);
  show('against Node-RED', `${rounded(ours / nodeRed)}× ${verdict('50×', ours >= 50 * nodeRed)}`);
}

export async function frames() {
  const minutes = Array.from({ length: 100 }, (_, minute) => minuteIn('stator', minute));
  const [ours] = await compare({ shaftwatch: gatewayOn('stator', minutes) });
  show('against the target', `${rounded(ours / 15e6)}× ${verdict('15 M', ours >= 15e6)}`);
}
