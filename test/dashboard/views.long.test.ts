import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openPage, startDemo, startMill, textOf } from './browser.js';

const VIEWS = [
  ['', 'Closest to a limit, at their worst'],
  ['alarms', 'Active'],
  ['alarms/journal', 'Who did what and when'],
  ['maintenance', 'Provisional'],
  ['drives/mill-top/events?last=7d&with=mill-bottom', 'Amplification'],
  ['reports', 'Condition report'],
  ['system', 'Good samples'],
  ['drives/mill-top', 'Bearing life'],
  ['drives/mill-top', 'pinion-bearing DUE FIRST'],
  ['drives/mill-top/vibration', "The chain's modes: 15.97 Hz"],
  ['drives/mill-top?last=365d', 'simulated history until'],
  ['drives/mill-top/load', 'Assumed S-N line'],
  ['drives/engine-bench/vibration', 'Campbell map'],
  ['drives/mill-top/events', 'Passes and overloads'],
  ['drives/engine-bench', 'Fault: outer race'],
  ['drives/mill-top/waveform', 'Recorded waveforms'],
  ['drives/mill-top/maintenance', 'Raw value'],
];

test('every view has a URL, fits a phone, and asks nothing of any other host', async (context) => {
  const url = await startDemo();
  const { page, requests, button } = await openPage(context, url, { colorScheme: 'dark' });
  for (const width of [1280, 360]) {
    await page.setViewportSize({ width, height: 800 });
    for (const [view, text] of VIEWS) {
      await page.goto(`${url}/#/${view}`);
      await textOf(page.locator('main')).toContain(text);
      await textOf(page.locator('main')).not.toMatch(/Loading…|could not be loaded|view failed|NaN|undefined/);
      await expect.poll(() => page.evaluate(() => document.documentElement.scrollWidth), { message: view }).toBe(width);
    }
  }
  await page.goto(`${url}/#/reports`);
  const [download] = await Promise.all([page.waitForEvent('download'), button('Download the report').click()]);
  expect(readFileSync(await download.path(), 'utf8')).toContain('top spindle');

  const theme = () => page.evaluate(() => getComputedStyle(document.body).colorScheme);
  expect(await theme()).toBe('dark');
  await button('Light theme').click();
  await page.reload();
  expect(await theme()).toBe('light');
  expect(new Set(requests.map((address) => new URL(address.replace(/^blob:/, '')).host))).toEqual(
    new Set([new URL(url).host]),
  );
}, 180_000);

test('a large plant is a table that puts the worst first and can be searched', async (context) => {
  const drive = (model) => ({
    torque: { from: 'stator.torque', unit: 'kNm' },
    speed: { from: 'stator.speed', unit: 'rpm' },
    parts: { spindle: { model, angle: '4 deg' } },
  });
  const drives = Object.fromEntries(
    Array.from({ length: 64 }, (_, i) => [`stand-${i}`, drive(i === 40 ? 'voith S 180.5' : 'voith R 390.8')]),
  );
  const { gateway } = await startMill({ drives });
  const { page } = await openPage(context, gateway.url);
  const rows = page.locator('a.drive-row');
  await textOf(rows.first()).toMatch(/^stand-40 \d alarms? 50.00 kN·m 227 % of 22 kN·m/);
  expect(await rows.count()).toBe(64);
  await page.getByLabel('Find a drive').fill('D-63');
  await expect.poll(() => rows.count()).toBe(1);
  await rows.click();
  await textOf(page.locator('h1')).toBe('stand-63');
});

test('a zero, a shunt check and a replaced part', async (context) => {
  const { gateway, signal } = await startMill();
  const { page, button, dialog } = await openPage(context, `${gateway.url}/#/drives/f1/maintenance`);
  const main = page.locator('main');
  await textOf(main).toContain('Raw value 50 Torque 50.00 kN·m');
  await button('Zero').click();
  await button('Set the zero').click();
  await textOf(dialog.getByRole('alert')).toContain('The shaft turns at 60 rpm');
  signal.line = '1.5,0';
  await textOf(main).toContain('Speed 0 rpm');
  await button('Set the zero').click();
  await textOf(main).toContain('Raw value 1.5 Torque 0.00 kN·m');

  await button('Shunt check').click();
  await dialog.getByLabel('Expected step').fill('100000');
  await button('Start the check').click();
  await textOf(dialog).toContain('Switch the shunt on now');
  signal.line = '102,0';
  await textOf(main).toContain('Shunt check passed: 100.5 kN·m against 100 kN·m');
  signal.line = '1.5,0';

  await button('Replace part').click();
  await dialog.getByLabel('Serial number').fill('A-17');
  await dialog.getByLabel('Bearing life used').fill('25');
  await button('Record the replacement').click();
  await textOf(main).toMatch(/no. A-17.*Bearing life used 25 %.*Whole part A-17/);
});

test('a tab left open keeps no more after each round of the views', { timeout: 180_000 }, async (context) => {
  const { gateway } = await startMill();
  const { page } = await openPage(context, gateway.url);
  const session = await page.context().newCDPSession(page);
  const views = { 'drives/f1': 'Torque, peak', 'drives/f1/load': 'Rainflow', alarms: 'Journal', '': 'the worst first' };
  async function heldAfter(rounds) {
    for (let round = 0; round < rounds; round++) {
      for (const [view, text] of Object.entries(views)) {
        await page.evaluate((hash) => location.replace(hash), `#/${view}`);
        await textOf(page.locator('main')).toContain(text);
      }
    }
    await session.send('HeapProfiler.collectGarbage');
    return session.send('Memory.getDOMCounters');
  }
  const [before, after] = [await heldAfter(2), await heldAfter(6)];
  // One leaked chart would keep about ten listeners and ten nodes, and a round makes six charts.
  expect(after.jsEventListeners - before.jsEventListeners).toBeLessThan(60);
  expect(after.nodes - before.nodes).toBeLessThan(before.nodes);
});
