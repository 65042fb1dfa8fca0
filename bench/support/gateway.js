/** The built gateway with everything on: part rules, store, MQTT to Mosquitto, and InfluxDB. */
import { writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { BIN, freePort, fromRoot, needProgram, scratchFolder, start } from './processes.js';
import { RATE_HZ, SPINDLE } from './signal.js';

/** Pass the old `port` and `folder` to restart it with its sessions. */
export async function startBroker(port, folder = scratchFolder()) {
  port ??= await freePort();
  const file = join(folder, 'mosquitto.conf');
  const settings = [`user ${userInfo().username}`, 'allow_anonymous true', 'set_tcp_nodelay true'];
  settings.push('persistence true', `persistence_location ${folder}/`);
  writeFileSync(file, `${settings.join('\n')}\nlistener ${port} 127.0.0.1\n`);
  const broker = start(needProgram('mosquitto'), ['-c', file]);
  await broker.prints(/running/);
  return Object.assign(broker, { port, folder, url: `mqtt://127.0.0.1:${port}` });
}

export async function startInflux(port, folder = scratchFolder(), settings = {}) {
  port ??= await freePort();
  const env = {
    INFLUXDB_BIND_ADDRESS: '127.0.0.1:0',
    INFLUXDB_HTTP_BIND_ADDRESS: `127.0.0.1:${port}`,
    INFLUXDB_HTTP_AUTH_ENABLED: 'false',
    INFLUXDB_META_DIR: `${folder}/meta`,
    INFLUXDB_DATA_DIR: `${folder}/data`,
    INFLUXDB_DATA_WAL_DIR: `${folder}/wal`,
    ...settings,
  };
  const server = start(needProgram('influxd'), ['run', '-config', fromRoot('deploy/compose/influxdb.conf')], { env });
  await server.prints(/Listening for signals/);
  return Object.assign(server, { port, folder, url: `http://127.0.0.1:${port}` });
}

/** One drive for each instrument, called d0, d1 and so on. */
export function plantOf(instruments, format) {
  const settings = format === 'lines' ? { fields: ['torque', 'speed'], rate: `${RATE_HZ} Hz` } : {};
  const source = ({ port }) => ({ type: 'tcp', host: '127.0.0.1', port, format, ...settings });
  const drive = (id) => ({
    torque: { from: `${id}.torque`, unit: 'Nm' },
    speed: { from: `${id}.speed`, unit: 'rpm' },
    parts: { spindle: SPINDLE },
  });
  return {
    sources: Object.fromEntries(instruments.map((instrument, i) => [`d${i}`, source(instrument)])),
    drives: Object.fromEntries(instruments.map((_, i) => [`d${i}`, drive(`d${i}`)])),
  };
}

/** With PROFILE=FOLDER, the gateway leaves a CPU profile there. */
export async function startGateway(plant, { broker, influx } = {}) {
  broker ??= await startBroker();
  influx ??= await startInflux();
  const folder = scratchFolder();
  const outputs = { http: { port: 0 }, mqtt: { url: broker.url }, influx: { url: influx.url } };
  writeFileSync(join(folder, 'plant.yaml'), stringify({ gateway: 'bench', ...outputs, ...plant }));
  const profile = process.env.PROFILE ? ['--cpu-prof', `--cpu-prof-dir=${process.env.PROFILE}`] : [];
  const running = start(process.execPath, [...profile, BIN, 'run', join(folder, 'plant.yaml')]);
  const [, url] = await running.prints(/Dashboard: (\S+)\n/);
  const get = async (path) => (await fetch(new URL(path, url))).json();
  return Object.assign(running, { url, get, broker, dataDir: join(folder, 'data') });
}
