import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { until } from '../support/processes.js';
import { openPage, startDemo, startMill, textOf } from './browser.js';

test('an overload injected into the demo leads to its alarm, its waveform and its acknowledgement', async (context) => {
  const url = await startDemo();
  const { page, button, banner, dialog } = await openPage(context, url);
  const peakAlarm = async () =>
    (await (await fetch(`${url}/api/alarms`)).json()).find(({ alarm }) => alarm === 'spindle.peak-torque');
  await button('Inject an overload').click();
  await textOf(banner).toMatch(/Critical: .* spindle peak torque/);
  await textOf(page.locator('.drive-card').first()).toMatch(/\d alarms?/);
  await expect.poll(() => page.title()).toMatch(/^\(\d+\) /);

  await banner.getByRole('link', { name: 'Waveform' }).click();
  const record = page.locator('section', { hasText: 'Waveform of' });
  await textOf(record).toMatch(/samples in [\d.]+ s(?! · still)/);
  const [download] = await Promise.all([page.waitForEvent('download'), record.getByText('CSV').click()]);
  const [header, ...rows] = readFileSync(await download.path(), 'utf8')
    .trim()
    .split('\n');
  const column = header.split(',').findIndex((name) => /torque/i.test(name));
  const peakNm = rows.reduce((peak, row) => Math.max(peak, Math.abs(Number(row.split(',')[column]))), 0);
  expect(peakNm).toBeGreaterThan(325_000);

  await button('Zoom in').click();
  await button('Whole record').click();
  await button('Acknowledge', page.locator('.alarm-list')).click();
  const drive = /drives\/([^/]+)/.exec(page.url())[1];
  await dialog.getByLabel('Note').fill('cobble');
  await dialog.getByLabel('Your name').fill('night shift');
  await button('Acknowledge', dialog).click();
  await dialog.waitFor({ state: 'detached' });
  const [entry] = await (await fetch(`${url}/api/journal?action=acknowledged&limit=1`)).json();
  expect(entry).toMatchObject({ drive, alarm: 'spindle.peak-torque', note: 'cobble', user: 'night shift (127.0.0.1)' });
  expect(await peakAlarm()).not.toMatchObject({ drive, state: 'unacknowledged' });
}, 150_000);

test('HTML in a note, a name and a label stays text', async (context) => {
  const html = '<img src=x><b id="made">bold</b>';
  const { gateway, overload } = await startMill({ label: html });
  const { page, button, dialog, requests } = await openPage(context, `${gateway.url}/#/alarms`);
  await overload();
  const row = page.locator('.alarm-list li', { hasText: 'peak torque' });
  await button('Shelve', row).click();
  await dialog.getByLabel('Note').fill(`note ${html}`);
  await dialog.getByLabel('Your name').fill('<i>shift</i>');
  await dialog.getByLabel('Silence it for').selectOption('1 hour');
  await button('Shelve', dialog).click();
  await textOf(row).toContain(`<i>shift</i> (127.0.0.1): “note ${html}”`);
  await textOf(row).toContain(`${html} · spindle`);
  expect(await page.locator('#made, main i, main img').count()).toBe(0);
  const { time, shelvedUntil } = await gateway.alarm('spindle.peak-torque');
  expect(Date.parse(shelvedUntil) - Date.parse(time)).toBeCloseTo(3_600_000, -3);

  await page.getByRole('link', { name: 'Journal', exact: true }).click();
  await textOf(page.getByRole('table', { name: 'Journal' })).toContain(`note ${html}`);
  expect(await page.locator('#made, main i, main img').count()).toBe(0);
  expect(requests.filter((address) => address.endsWith('/x'))).toEqual([]);
});

test('an alarm that gets worse while its dialog is open is not acknowledged unseen', async (context) => {
  const { gateway, signal, overload } = await startMill();
  const { page, button, dialog } = await openPage(context, `${gateway.url}/#/alarms`);
  await overload();
  const row = page.locator('.alarm-list li', { hasText: 'peak torque' });
  await button('Acknowledge', row).click();
  signal.line = '480,60';
  await textOf(row).toContain('480 kN·m');
  await button('Acknowledge', dialog).click();
  await dialog.getByRole('alert').waitFor();
  expect(await gateway.alarm('spindle.peak-torque')).toMatchObject({ state: 'unacknowledged' });
});

test('the keyboard alone acknowledges an alarm, and pauses and zooms the trace', async (context) => {
  const { gateway, overload } = await startMill();
  const { page, banner, dialog } = await openPage(context, gateway.url);
  async function pressOn(name) {
    const focused = () => page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.textContent);
    for (let tabs = 0; tabs < 60 && (await focused()) !== name; tabs++) await page.keyboard.press('Tab');
    expect(await focused()).toBe(name);
    await page.keyboard.press('Enter');
  }
  await pressOn('Stand F1');
  await pressOn('Pause');
  await textOf(page.locator('main')).toContain('Paused at');
  await pressOn('Zoom in');
  const spanMs = () => {
    const query = new URLSearchParams(page.url().split('?')[1]);
    return query.get('to') - query.get('from');
  };
  await expect.poll(spanMs).toBeCloseTo(30_000, -1);
  await page.goBack();
  await expect.poll(spanMs).toBeCloseTo(60_000, -1);

  await overload();
  await textOf(banner).toContain('peak torque');
  await pressOn('Acknowledge');
  await page.keyboard.press('Escape');
  await dialog.waitFor({ state: 'detached' });
  await page.keyboard.press('Enter');
  await dialog.waitFor();
  await page.keyboard.type('seen');
  await page.keyboard.press('Enter');
  const [entry] = await until(async () => {
    const entries = await gateway.get('/api/journal?action=acknowledged');
    return entries.length > 0 && entries;
  });
  expect(entry).toMatchObject({ alarm: 'spindle.peak-torque', note: 'seen' });
});
