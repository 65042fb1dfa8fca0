import { fileURLToPath } from 'node:url';
import { needProgram } from './needs.js';
import { freePort, scratchFolder, startProcess, until } from './processes.js';

const CONFIG = fileURLToPath(new URL('../../deploy/compose/influxdb.conf', import.meta.url));

/** A real InfluxDB with the configuration that we ship, moved to loopback. Pass `port` and `folder` to restart it. */
export async function startInfluxDb(context, { port, folder = scratchFolder(), auth = false, env = {} } = {}) {
  const program = needProgram(context, 'influxd');
  port ??= await freePort();
  const server = startProcess(program, ['run', '-config', CONFIG], {
    env: {
      INFLUXDB_BIND_ADDRESS: '127.0.0.1:0',
      INFLUXDB_HTTP_BIND_ADDRESS: `127.0.0.1:${port}`,
      INFLUXDB_META_DIR: `${folder}/meta`,
      INFLUXDB_DATA_DIR: `${folder}/data`,
      INFLUXDB_DATA_WAL_DIR: `${folder}/wal`,
      ...(auth ? {} : { INFLUXDB_HTTP_AUTH_ENABLED: 'false' }),
      ...env,
    },
  });
  await until(() => server.stderr.includes('Listening for signals'));
  const url = `http://127.0.0.1:${port}`;
  return { url, port, folder, stop: server.stop, query: (q, options) => queryInflux(url, q, options) };
}

/** The rows of every series, each with its tags. Times are in milliseconds. */
export async function queryInflux(url, q, { db = 'shaftwatch', ...login } = {}) {
  const response = await fetch(`${url}/query?${new URLSearchParams(login)}`, {
    method: 'POST',
    body: new URLSearchParams({ q, db, epoch: 'ms' }),
  });
  const { error, results } = await response.json();
  const problem = error ?? results.find((result) => result.error)?.error;
  if (problem) throw new Error(`${problem}: ${q}`);
  return (results.at(-1).series ?? []).flatMap(({ tags, columns, values = [] }) =>
    values.map((row) => ({ ...tags, ...Object.fromEntries(columns.map((column, i) => [column, row[i]])) })),
  );
}
