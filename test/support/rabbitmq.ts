import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import mqtt from 'mqtt';
import { onTestFinished } from 'vitest';
import { need, needProgram } from './needs.js';
import { freePort, portOpen, scratchFolder, startProcess, until } from './processes.js';

/** Debian's wrapper in /usr/sbin insists on the system's own user and folders. */
const SERVER = '/usr/lib/rabbitmq/bin/rabbitmq-server';
const START_WITHIN_MS = 240_000;
const JOIN_WITHIN_MS = 40_000;

const takesClients = (url) =>
  mqtt.connectAsync(url, { reconnectPeriod: 0, connectTimeout: 5000 }, false).then(
    (client) => client.endAsync().then(() => true),
    () => false,
  );

/** Three clustered RabbitMQ nodes on loopback, each `{ url, kill() }`, with the settings that the manual gives. */
export async function startRabbitCluster(context, triesLeft = 2) {
  need(context, existsSync(SERVER), 'rabbitmq-server is not installed');
  const folder = scratchFolder();
  const names = ['a', 'b', 'c'].map((letter) => `${letter}@localhost`);
  const shared = { HOME: folder, ERL_EPMD_ADDRESS: '127.0.0.1', ERL_EPMD_PORT: await freePort() };
  // Left to Erlang, this name server would start as a daemon and outlive the test.
  startProcess(needProgram(context, 'epmd'), [], { env: shared });
  await until(() => portOpen(shared.ERL_EPMD_PORT));
  writeFileSync(join(folder, '.erlang.cookie'), randomBytes(16).toString('hex'), { mode: 0o400 });
  writeFileSync(join(folder, 'plugins'), '[rabbitmq_mqtt].');

  async function startNode(name) {
    const [home, port] = [join(folder, name), await freePort()];
    mkdirSync(home);
    const settings = [
      'listeners.tcp = none',
      `mqtt.listeners.tcp.default = 127.0.0.1:${port}`,
      'mqtt.durable_queue_type = quorum',
      'cluster_formation.peer_discovery_backend = classic_config',
      ...names.map((peer, i) => `cluster_formation.classic_config.nodes.${i + 1} = ${peer}`),
      'log.console = true',
      'log.file = false',
    ];
    writeFileSync(join(home, 'rabbitmq.conf'), `${settings.join('\n')}\n`);
    const env = {
      ...shared,
      RABBITMQ_NODENAME: name,
      RABBITMQ_DIST_PORT: await freePort(),
      RABBITMQ_CONF_ENV_FILE: join(home, 'none'),
      RABBITMQ_CONFIG_FILE: join(home, 'rabbitmq.conf'),
      RABBITMQ_ENABLED_PLUGINS_FILE: join(folder, 'plugins'),
      RABBITMQ_MNESIA_BASE: home,
      RABBITMQ_LOG_BASE: home,
      RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS:
        '+S 1:1 +sbwt none +sbwtdcpu none +sbwtdio none -kernel inet_dist_use_interface {127,0,0,1}',
    };
    // In a process group of its own, so that the script and the Erlang machine under it die together.
    const node = startProcess(SERVER, [], { env, cwd: home, detached: true });
    const kill = () => {
      if (node.child.exitCode === null && node.child.signalCode === null) process.kill(-node.child.pid, 'SIGKILL');
      return node.exited;
    };
    onTestFinished(kill);
    await until(() => /Server startup complete/.test(node.stdout) || node.child.exitCode !== null, START_WITHIN_MS);
    if (node.child.exitCode !== null) throw new Error(`RabbitMQ did not start: ${node.stdout}${node.stderr}`);
    return { url: `mqtt://127.0.0.1:${port}`, kill };
  }
  const nodes = await Promise.all(names.map(startNode));
  try {
    // A node that has just joined may still refuse MQTT clients.
    for (const { url } of nodes) await until(() => takesClients(url), JOIN_WITHIN_MS);
    return nodes;
  } catch (error) {
    // Now and then, one of nodes that start together never takes any.
    if (triesLeft === 0) throw error;
    await Promise.all(nodes.map(({ kill }) => kill()));
    return startRabbitCluster(context, triesLeft - 1);
  }
}
