import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { constants, gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { startInfluxDb } from '../../support/influxdb.js';
import { needProgram } from '../../support/needs.js';
import { freePort, until } from '../../support/processes.js';
import { PEAK_NM, runStand, threePasses } from '../stand.js';

function queuedText({ folder }) {
  const queue = join(folder, 'data/influx-queue');
  const files = readdirSync(queue).map((name) => readFileSync(join(queue, name)));
  return files.map((bytes) => gunzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH })).join('');
}

test.for([
  ['that ran on', undefined],
  ['that was stopped meanwhile', 'SIGTERM'],
  ['that was killed meanwhile', 'SIGKILL'],
])(
  'InfluxDB, started after a one-sample peak, gets it with its own time from a gateway %s',
  async ([, signal], context) => {
    needProgram(context, 'influxd');
    const port = await freePort();
    const stand = await runStand({ influx: { url: `http://127.0.0.1:${port}` } });
    let { gateway } = stand;
    const sentMs = Date.now();
    await stand.instrument.send(threePasses());
    await until(() => queuedText(gateway).includes(`"maxNm":${PEAK_NM}`));
    const passedMs = Date.now();
    const influxHealth = async () => (await gateway.get('/healthz')).components.find(({ name }) => name === 'influx');
    expect(await influxHealth()).toMatchObject({ ok: false, detail: expect.stringContaining('ECONNREFUSED') });
    if (signal) {
      await gateway.stop(signal);
      gateway = await stand.again();
    }

    const influx = await startInfluxDb(context, { port });
    const peaks = () => influx.query('SELECT * FROM torque WHERE maxNm > 200000');
    // A query can see some fields of a point before the others.
    const isWhole = (row) => [row.speedRpm, row.powerKw, row.meanNm].every(Number.isFinite);
    await until(async () => (await peaks()).some(isWhole));
    const [peak, ...others] = await peaks();
    expect([peak, others]).toEqual([expect.objectContaining({ gateway: 'plant', drive: 'top', maxNm: PEAK_NM }), []]);
    expect(peak.speedRpm).toBeCloseTo(60);
    expect(peak.powerKw).toBeCloseTo((peak.meanNm * 2 * Math.PI) / 1000, 1);
    // A burst of 22 s is labelled as ending when it arrives.
    expect(peak.time).toBeGreaterThan(sentMs - 22_000);
    expect(peak.time).toBeLessThanOrEqual(passedMs);
    expect(await influx.query("SELECT * FROM alarm WHERE action = 'raised'")).toContainEqual(
      expect.objectContaining({ alarm: 'spindle.peak-torque', value: PEAK_NM, limit: 325_000 }),
    );
    await expect.poll(influxHealth).toMatchObject({ ok: true });
  },
);
