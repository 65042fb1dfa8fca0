import { join } from 'node:path';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { readSaved, toSaved } from '../../src/store/saved-state.js';
import { smallMill, steady } from '../faults/mill.js';
import { runGateway } from '../support/gateway.js';
import { shaftwatch } from '../support/processes.js';
import { testStore } from '../support/store.js';

test('each older version is upgraded step by step, and a newer one is refused', () => {
  const first = { schema: z.number() };
  const second = { schema: z.object({ kNm: z.number() }), upgrades: [(kNm) => ({ kNm })] };
  const third = {
    schema: z.object({ nm: z.number() }),
    upgrades: [...second.upgrades, ({ kNm }) => ({ nm: 1000 * kNm })],
  };
  const saved = [toSaved(first, 2), toSaved(second, { kNm: 2 }), toSaved(third, { nm: 2000 })];
  expect(saved.map((each) => readSaved('peak', third, each))).toEqual(Array(3).fill({ nm: 2000 }));
  expect(() => readSaved('peak', second, saved[2])).toThrow('"peak" has version 3, from a newer shaftwatch');
});

test('totals that pass their checksum but have the wrong shape stop the start, and stay as they are', async () => {
  const { config, feed } = await smallMill();
  const gateway = await runGateway(config);
  await feed(gateway, steady(10));
  await gateway.stop();
  const folder = join(gateway.folder, 'data');
  const { store, save, now } = testStore({ folder });
  const state = now('state', 'drive/mill');
  state.monitor.hold.used = 'ten';
  save('drive/mill', state);
  await store.close();
  expect(await shaftwatch(['run', gateway.file])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('its record "drive/mill" is wrong at monitor.hold.used'),
  });
  expect(testStore({ folder }).now('state', 'drive/mill')).toEqual(state);
});
