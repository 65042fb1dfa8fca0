/** No Docker engine is needed: the services run as programs of this computer, with the files that Compose mounts. */
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { fillIn, queriesOf } from '../../scripts/grafana/queries.js';
import { queryInflux, startInfluxDb } from '../support/influxdb.js';
import { subscribe } from '../support/mosquitto.js';
import { needProgram } from '../support/needs.js';
import { freePort, portOpen, scratchFolder, startProcess, startShaftwatch, until } from '../support/processes.js';
import { some } from '../support/some.js';

const readYaml = (path) => parse(readFileSync(path, 'utf8'), { merge: true });
const { services: SERVICES, volumes: VOLUMES } = readYaml('docker-compose.yml');

/** A copy of the project's Compose files, so that no .env is read or written in the project. */
function project() {
  const folder = scratchFolder();
  for (const path of ['docker-compose.yml', 'deploy']) cpSync(path, join(folder, path), { recursive: true });
  const makeEnv = () => spawnSync('sh', ['deploy/compose/make-env.sh'], { cwd: folder, encoding: 'utf8' });
  const secrets = () =>
    Object.fromEntries(
      readFileSync(join(folder, '.env'), 'utf8')
        .trim()
        .split('\n')
        .map((line) => line.split('=')),
    );
  return { folder, makeEnv, secrets };
}

/** The file of the project that a container sees at `path`. */
function mounted({ volumes }, path) {
  const [outside, inside] = volumes.map((volume) => volume.split(':')).find(([, at]) => path.startsWith(at));
  return resolve(path.replace(inside, outside));
}

test.each(some(Object.entries(SERVICES)))(
  '%s is pinned, checked, closed to the network and has no password',
  (_, service) => {
    expect(service.image ?? /^FROM (\S+)/.exec(readFileSync('Dockerfile', 'utf8'))[1]).toMatch(/:\d+\.\d+\.\d+/);
    expect(service.healthcheck.test.length).toBeGreaterThan(1);
    expect((service.ports ?? []).filter((port) => !port.startsWith('127.0.0.1:'))).toEqual([]);
    for (const [name, value] of Object.entries(service.environment ?? {})) {
      if (/PASSWORD|TOKEN/.test(name)) expect(value).toMatch(/^\$\{\w+:\?[^}]+\}$/);
    }
    const sources = (service.volumes ?? []).map((volume) => volume.split(':')[0]);
    expect(sources.filter((source) => (source.startsWith('.') ? !existsSync(source) : !(source in VOLUMES)))).toEqual(
      [],
    );
  },
);

test('make-env.sh writes distinct secrets that only their owner reads, and never replaces them', () => {
  const { folder, makeEnv, secrets } = project();
  expect(makeEnv().status).toBe(0);
  const first = secrets();
  expect(new Set(Object.values(first).filter((secret) => /^[\da-f]{48}$/.test(secret))).size).toBe(8);
  expect(statSync(join(folder, '.env')).mode & 0o777).toBe(0o600);
  expect([makeEnv().status, secrets()]).toEqual([1, first]);
});

test('Compose refuses to go on without secrets, and takes the files with them and a serial port', (context) => {
  const program = needProgram(context, 'docker-compose');
  const { folder, makeEnv } = project();
  const files = ['-f', 'docker-compose.yml', '-f', 'deploy/compose/serial.yml'];
  const config = () => spawnSync(program, [...files, 'config'], { cwd: folder, encoding: 'utf8' });
  expect(config()).toMatchObject({ status: 1, stderr: expect.stringContaining('make-env.sh') });
  makeEnv();
  writeFileSync(join(folder, '.env'), 'SERIAL_DEVICE=/dev/ttyUSB0\nSERIAL_GROUP=20\n', { flag: 'a' });
  const { status, stdout, stderr } = config();
  expect(status, stderr).toBe(0);
  expect(JSON.stringify(parse(stdout).services.gateway.devices)).toMatch(/ttyUSB0.*\/dev\/torque/);
});

test('the services start with their own files and secrets, pass their health checks and carry data', async (context) => {
  const path = `${dirname(needProgram(context, 'mosquitto'))}:${process.env.PATH}`;
  for (const program of ['influxd', 'mosquitto_sub', 'curl']) needProgram(context, program);
  const { makeEnv, secrets } = project();
  makeEnv();
  const secret = secrets();
  const ports = {};
  for (const usual of [8080, 4001, 1883, 8086]) ports[usual] = await freePort();

  // Only addresses, ports and the data folder differ from the containers'.
  const local = (text) =>
    text
      .replace(/\b(8080|4001|1883|8086)\b/, (usual) => ports[usual])
      .replace(/0\.0\.0\.0|^simulator$|(?<=\/\/)(mosquitto|influxdb)/, '127.0.0.1')
      .replace(/^\/var\/lib\/shaftwatch$/, () => scratchFolder())
      .replace(/^\$\{(\w+):\?.*\}$/, (_, name) => secret[name])
      .replaceAll('$$', '$');
  const environment = ({ environment = {} }) =>
    Object.fromEntries(Object.entries(environment).map(([name, value]) => [name, local(value)]));
  const command = (service) =>
    service.command.map((word) => (word.startsWith('/') ? mounted(service, word) : local(word)));
  const { gateway, simulator, mosquitto, influxdb, grafana } = SERVICES;

  // The gateway comes first, since it must not depend on the others.
  const running = startShaftwatch(command(gateway), { env: environment(gateway) });
  startShaftwatch([...command(simulator), '--overload', '1s']);
  const [shell, ...script] = command(mosquitto);
  startProcess(shell, script, { env: { ...environment(mosquitto), PATH: path }, cwd: scratchFolder() });
  const influx = await startInfluxDb(context, { port: ports[8086], auth: true });
  // What the image does with these variables at its first start.
  const init = environment(influxdb);
  const user = (kind) => `CREATE USER "${init[`INFLUXDB_${kind}_USER`]}" WITH PASSWORD`;
  const grant = (kind) =>
    `${user(kind)} '${init[`INFLUXDB_${kind}_USER_PASSWORD`]}'; GRANT ${kind} ON ${init.INFLUXDB_DB} TO "${init[`INFLUXDB_${kind}_USER`]}"`;
  await influx.query(`${user('ADMIN')} '${init.INFLUXDB_ADMIN_PASSWORD}' WITH ALL PRIVILEGES`);
  const admin = { u: init.INFLUXDB_ADMIN_USER, p: init.INFLUXDB_ADMIN_PASSWORD };
  await influx.query(`CREATE DATABASE ${init.INFLUXDB_DB}; ${grant('WRITE')}; ${grant('READ')}`, admin);

  await until(() => portOpen(ports[1883]));
  await until(() => running.stdout.includes('Dashboard'));
  for (const service of [simulator, mosquitto, influxdb, gateway]) {
    const [kind, ...words] = service.healthcheck.test.map(local);
    const [program, ...args] = kind === 'CMD-SHELL' ? ['sh', '-c', ...words] : words;
    const check = () => startProcess(program, args, { env: environment(service) }).exited;
    await expect.poll(check, { interval: 500, message: words.join(' ') }).toBe(0);
  }

  const broker = `mqtt://127.0.0.1:${ports[1883]}`;
  await expect(subscribe(broker, '#', { reconnectPeriod: 0 })).rejects.toThrow('Not authorized');
  expect((await fetch(`http://127.0.0.1:${ports[8080]}/api/drives`)).status).toBe(401);
  await expect(influx.query('SHOW MEASUREMENTS')).rejects.toThrow('authentication');

  const login = (username) =>
    subscribe(broker, 'shaftwatch/#', { username, password: secret[`MQTT_${username.toUpperCase()}_PASSWORD`] });
  const [reader, operator] = [await login('reader'), await login('operator')];
  await until(
    () => reader.on('/top/alarms/spindle.peak-torque').length > 0 && reader.on('/bottom/telemetry').length > 0,
  );
  const send = ({ client }, topic, payload) => client.publishAsync(`shaftwatch/stand-1/${topic}`, payload, { qos: 1 });
  await send(reader, 'top/ack', '{"alarm":"spindle.peak-torque","user":"reader"}');
  await send(operator, 'status', 'offline');
  await send(operator, 'top/ack', '{"alarm":"spindle.peak-torque","user":"operator"}');
  await until(() => reader.on('/ack/result').length > 0);
  expect(reader.on('/top/ack').map(({ json }) => json.user)).toEqual(['operator']);
  expect(some(reader.on('/status')).map(({ text }) => text)).not.toContain('offline');

  // Grafana's part: find the provisioned files, and ask with the provisioned login.
  const settings = environment(grafana);
  const provisioned = (kind) => readYaml(mounted(grafana, `/etc/grafana/provisioning/${kind}/shaftwatch.yaml`));
  const home = settings.GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH;
  expect(dirname(home)).toBe(provisioned('dashboards').providers[0].options.path);
  const plant = JSON.parse(readFileSync(mounted(grafana, home), 'utf8'));
  const [source] = provisioned('datasources').datasources;
  const [url, u, p, db] = [source.url, source.user, source.secureJsonData.password, source.jsonData.dbName].map(
    (variable) => settings[variable.slice(1)],
  );
  for (const { title, query } of some(queriesOf(plant))) {
    await expect.poll(() => queryInflux(url, fillIn(query, plant), { db, u, p }), { message: title }).not.toEqual([]);
  }
  for (const each of some(Object.values(secret))) expect(running.stderr).not.toContain(each);
});
