import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { runGateway } from '../support/gateway.js';
import { subscribe } from '../support/mosquitto.js';
import { scratchFolder, until } from '../support/processes.js';
import { testStore } from '../support/store.js';
import { hungFolder } from './hung-folder.js';
import { smallMill, steady } from './mill.js';

test("when the store's thread dies, the gateway says so and ends with a failure", async () => {
  const flag = join(scratchFolder(), 'die');
  const preload = fileURLToPath(new URL('dying-thread.cjs', import.meta.url));
  const { config, feed } = await smallMill();
  const gateway = await runGateway(config, {
    env: { THREADS_DIE: flag, NODE_OPTIONS: `--require "${preload}"` },
  });
  const subscriber = await subscribe(gateway.mqttUrl);
  await feed(gateway, [200_000, ...steady(99)]);
  await until(async () => (await gateway.get('/api/journal?action=raised')).length > 0);
  writeFileSync(flag, '');
  expect(await gateway.exited).toBe(1);
  expect(gateway.stderr).toMatch(/out of luck.*The store's thread has died/);
  await until(() => subscriber.on('/store.failing')[0]?.json.message.includes('its thread has died (out of luck)'));
  const again = await runGateway(config, { folder: gateway.folder });
  expect((await again.get('/api/drives/mill')).torque.maxNm).toBe(200_000);
});

test('a report that takes as long as it likes holds up no sample, alarm, write, query or download', async (context) => {
  const { config, feed } = await smallMill();
  const first = await runGateway(config);
  await first.stop();
  const { store, save } = testStore({ folder: join(first.folder, 'data') });
  save('reports/open', Date.now() - 86_400_000);
  await store.close();

  const disk = hungFolder(context, '.html');
  disk.hang();
  const gateway = await runGateway({ ...config, reports: { every: 'day' } }, { folder: first.folder, env: disk.env });
  await until(() => existsSync(join(first.folder, 'data', 'reports')));
  await feed(gateway, [200_000, ...steady(99)]);
  await until(async () => (await gateway.get('/api/journal?alarm=spindle.peak-torque')).length > 0);
  expect((await fetch(`${gateway.url}/api/report`, { signal: AbortSignal.timeout(20_000) })).status).toBe(200);
  expect(gateway.stderr).not.toContain('A condition report was written');
  disk.release();
  await until(() => gateway.stderr.includes('A condition report was written'));
});
