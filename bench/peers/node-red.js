/** A Node-RED flow that does what readline.js does. Node-RED is installed into the temporary folder on first use. */
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { scratchFolder, start } from '../support/processes.js';

const HOME = join(tmpdir(), `shaftwatch-node-red-${userInfo().uid}`);
const RED = join(HOME, 'node_modules/node-red/red.js');

export function startNodeRed(port, expected) {
  if (!existsSync(RED))
    execFileSync('npm', ['install', '--prefix', HOME, '--ignore-scripts', '--silent', 'node-red@4'], {
      stdio: 'inherit',
    });
  const func = `const [torque, speed] = msg.payload.split(',');
    const total = context.get('total');
    total.sum += Math.abs(Number(speed)) * Math.abs(Number(torque)) ** (10 / 3);
    if (++total.lines === ${expected}) node.warn('sum ' + total.sum);`;
  const link = { server: 'client', host: '127.0.0.1', port, datamode: 'stream', datatype: 'utf8', newline: '\\n' };
  const flow = [
    { id: 'tab', type: 'tab' },
    { id: 'in', z: 'tab', type: 'tcp in', ...link, wires: [['sum']] },
    {
      id: 'sum',
      z: 'tab',
      type: 'function',
      initialize: "context.set('total', { sum: 0, lines: 0 })",
      func,
      wires: [],
    },
  ];
  const folder = scratchFolder();
  writeFileSync(join(folder, 'flows.json'), JSON.stringify(flow));
  const settings = { flowFile: 'flows.json', httpAdminRoot: false, httpNodeRoot: false, telemetry: { enabled: false } };
  writeFileSync(join(folder, 'settings.js'), `module.exports = ${JSON.stringify(settings)}`);
  return start(process.execPath, [RED, '--userDir', folder]);
}
