import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { smallMill, steady } from '../faults/mill.js';
import { runGateway, writeConfig } from '../support/gateway.js';
import { scratchFolder, shaftwatch, until } from '../support/processes.js';
import { testStore } from '../support/store.js';

test('a backup of a running gateway starts another with the same totals and alarms', async () => {
  const { config, feed, instrument } = await smallMill();
  const gateway = await runGateway(config);
  await feed(gateway, [200_000, ...steady(4999)]);
  const stopStream = instrument.stream(() => '1000,60');
  // Two seconds of samples later, the first 5000 have been saved.
  await until(async () => (await gateway.get('/api/drives/mill')).samples.used > 7000);

  const backups = join(scratchFolder(), 'backups/');
  const { status, stdout } = await shaftwatch(['backup', gateway.file, backups]);
  const [name, ...others] = readdirSync(backups);
  expect([status, name, others]).toEqual([0, expect.stringMatching(/^shaftwatch-\d{8}T\d{6}Z\.db$/), []]);
  expect(stdout).toContain(name);
  expect(await gateway.alarm('store.failing')).toBeUndefined();
  stopStream();

  const folder = scratchFolder();
  mkdirSync(join(folder, 'data'));
  renameSync(join(backups, name), join(folder, 'data', 'shaftwatch.db'));
  const restored = await runGateway(config, { folder });
  const { samples, coveredS, torque } = await restored.get('/api/drives/mill');
  expect(samples.used).toBeGreaterThanOrEqual(5000);
  expect([coveredS, torque.maxNm]).toEqual([expect.closeTo(samples.used / 1000, 9), 200_000]);
  expect(await restored.alarm('spindle.peak-torque')).toMatchObject({ state: 'unacknowledged', value: 200_000 });
});

test('a backup overwrites nothing, and passes no damage on', async () => {
  const { store, folder, save } = testStore();
  save('drive', { revolutions: 123456 });
  store.close();
  const [path, targets] = [join(folder, 'shaftwatch.db'), scratchFolder()];
  const refusal = (words) => ({ status: 2, stdout: '', stderr: expect.stringContaining(words) });
  expect(await shaftwatch(['backup', folder, path])).toEqual(refusal('exists already'));
  expect(await shaftwatch(['backup', folder, join(path, 'copy.db')])).toEqual(refusal('Cannot write the backup'));
  expect(await shaftwatch(['backup', targets, targets])).toEqual(refusal('There is no store at'));
  writeFileSync(path, readFileSync(path, 'latin1').replace('123456', '923456'), 'latin1');
  expect(await shaftwatch(['backup', folder, targets])).toEqual(refusal('is damaged'));
  expect(readdirSync(targets)).toEqual([]);
});

test('a second gateway on the folder is refused, and a killed one leaves no lock behind', async () => {
  const { config } = await smallMill();
  const first = await runGateway(config);
  const second = await shaftwatch(['run', writeConfig({ ...config, dataDir: join(first.folder, 'data') })]);
  expect(second).toMatchObject({ status: 2, stderr: expect.stringContaining('in use by another gateway') });
  await first.stop('SIGKILL');
  const third = await runGateway(config, { folder: first.folder });
  expect((await third.request('/api/alarms')).status).toBe(200);
});
