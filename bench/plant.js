/** 64 drives at 10 kHz in real time, each on its own connection, with ten dashboards open in Chromium. */
import { setTimeout as sleep } from 'node:timers/promises';
import { openDashboards } from './support/dashboards.js';
import { rounded, show, verdict } from './support/figures.js';
import { plantOf, startGateway } from './support/gateway.js';
import { playLive, startInstruments } from './support/instruments.js';
import { until } from './support/processes.js';
import { PIECE } from './support/signal.js';

const DRIVES = 64;
const DASHBOARDS = Number(process.env.DASHBOARDS ?? 10);
const WARM_UP_S = 20;
const MEASURED_S = 60;

export async function plant() {
  const instruments = await startInstruments(DRIVES);
  const gateway = await startGateway(plantOf(instruments, 'stator'));
  await until(() => instruments.every(({ socket }) => socket));
  const player = playLive(instruments, 'stator');
  await openDashboards(gateway.url, DASHBOARDS);
  await sleep(1000 * WARM_UP_S);
  const [beforeS, startMs] = [gateway.cpuS(), performance.now()];
  await sleep(1000 * MEASURED_S);
  const share = (gateway.cpuS() - beforeS) / ((performance.now() - startMs) / 1000);
  player.stop();
  await sleep(1000);
  const sent = player.pieces.reduce((sum, pieces) => sum + PIECE * pieces, 0);
  const used = (await gateway.get('/api/drives')).reduce((sum, { samples }) => sum + samples.used, 0);
  show('CPU', `${rounded(100 * share)} % of one core ${verdict('under 25 %', share < 0.25)}`);
  show('peak memory', `${rounded(gateway.peakMb())} MB ${verdict('under 200 MB', gateway.peakMb() < 200)}`);
  show('samples lost', `${sent - used} of ${sent.toLocaleString('en')} ${verdict('none', sent === used)}`);
}
