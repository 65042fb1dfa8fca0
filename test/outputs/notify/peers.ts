import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { notifySchema } from '../../../src/config/notify.js';
import { startNotifier } from '../../../src/outputs/notify/notifier.js';
import { needPython } from '../../support/needs.js';
import { freePort, portOpen, startProcess, until } from '../../support/processes.js';

/** Set `answer` to `[status, headers]`, or to null for none. `taken` has the bodies that got a 2xx. */
export async function startHook() {
  const hook = { requests: [], taken: [], answer: [200], url: '' };
  const server = createServer(async (request, response) => {
    const body = await text(request);
    hook.requests.push({ method: request.method, path: request.url, headers: request.headers, body });
    if (!hook.answer) return;
    if (hook.answer[0] < 300) hook.taken.push(JSON.parse(body));
    response.writeHead(...hook.answer).end(`Cannot POST ${request.url}`);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  hook.url = `http://127.0.0.1:${server.address().port}`;
  return hook;
}

export async function startSmtp(context, settings = {}) {
  const port = settings.port ?? (await freePort());
  const script = fileURLToPath(new URL('smtp_server.py', import.meta.url));
  const server = startProcess(needPython(context, 'aiosmtpd'), [script, JSON.stringify({ port, ...settings })]);
  await until(() => portOpen(port));
  return {
    url: `smtp${settings.smtps ? 's' : ''}://127.0.0.1:${port}`,
    mails: () =>
      server.stdout
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line)),
    sawLogin: () => /^login$/m.test(server.stderr),
  };
}

/** A target on a rig. `after(seconds)` moves the clock, and returns when all that is due by then has been tried. */
export async function startTarget(plant, settings, drives = {}) {
  const deps = { ...plant.deps, config: () => ({ drives }), dashboardUrl: () => 'http://gw.plant.example:8080' };
  const notifier = await plant.start(startNotifier('shift', notifySchema.parse({ shift: settings }).shift, deps));
  async function after(seconds = 0) {
    plant.skip(seconds);
    await plant.outbox.announced();
    for (let round = 0; round < 4; round++) {
      notifier.look();
      await Promise.all([notifier.notifying, notifier.mailing]);
    }
  }
  return { notifier, after };
}
