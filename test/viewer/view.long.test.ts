import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { get as httpGet } from 'node:http';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { openPage, startMill, textOf } from '../dashboard/browser.js';
import { saved } from '../recordings/binary/rig.js';
import { group4, mdf4 } from '../recordings/binary/writers.js';
import { freePort, scratchFolder, shaftwatch, startShaftwatch, until } from '../support/processes.js';

const PART = ['--part', 'voith R 390.8', '--angle', '4'];
const HEADER = 'time [s],torque [Nm],speed [rpm]\n';

/** 30 s at 1 kHz, with a pause of the logger from 12 s to 13 s, a blank cell, and one sample of −374 kN·m at 20.5 s. */
const ROWS = Array.from({ length: 30_000 }, (_, i) => i)
  .filter((i) => i < 12_000 || i >= 13_000)
  .map((i) => {
    const usual = (i % 10_000 > 3000 ? 90_000 : 2000) + 5000 * Math.sin((2 * Math.PI * 7 * i) / 1000);
    return [i / 1000, { 9000: '', 20500: -374_000 }[i] ?? usual.toFixed(1), 60 + i / 1000];
  });

function csvFile(rows) {
  const file = join(scratchFolder(), 'bench.csv');
  writeFileSync(file, HEADER + rows.map((row) => `${row}\n`).join(''));
  return file;
}

async function view(args, input) {
  const running = startShaftwatch(['view', ...args]);
  running.child.stdin.end(input);
  const [url] = await until(() => /http:\/\/127\.0\.0\.1:\d+/.exec(running.stdout) ?? (running.child.exitCode && []));
  if (!url) throw new Error(running.stderr);
  const ask = (path) => fetch(`${url}/api/recording${path}`);
  return Object.assign(running, { url, ask, get: async (path) => (await ask(path)).json() });
}

async function analyzed(file, flags) {
  const { recordings, warnings, ...figures } = JSON.parse(
    (await shaftwatch(['analyze', file, ...flags, '--json'])).stdout,
  );
  return figures;
}

test.each([[PART], [[...PART, '--despike', '--gate', '500', '--del-slope', '4']]])(
  'a stretch has the figures that analyze gives for a file of its rows, with %j',
  async (flags) => {
    const file = csvFile(ROWS);
    const { get, ask } = await view([file, ...flags]);
    expect(await get('/analysis')).toMatchObject(await analyzed(file, flags));

    const cut = ROWS.filter(([timeS]) => timeS >= 8.2 && timeS < 21.7);
    const stretch = await get('/analysis?from=8200&to=21700');
    expect(stretch).toMatchObject({ fromS: 8.2, toS: 21.699, ...(await analyzed(csvFile(cut), flags)) });
    expect(stretch.torque.minNm === -374_000).toBe(!flags.includes('--despike'));
    const written = cut.map((row) => `${row.map((cell) => (cell === '' ? '' : Number(cell)))}\n`).join('');
    expect(await (await ask('/csv?from=8200&to=21700')).text()).toBe(HEADER + written.replaceAll('-0,', '0,'));
    expect(await (await ask('/report?from=8200&to=21700')).text()).toContain('bench.csv, from 8.2 s to 21.699 s');

    const { vibration, result } = await get('/analysis?from=3500&to=8500');
    const { amplitudeNm, stepHz } = vibration.spectrum;
    expect(Math.abs(stepHz * amplitudeNm.indexOf(Math.max(...amplitudeNm)) - 7)).toBeLessThan(stepHz);
    expect(result).not.toBe('failed');
  },
);

test('it reads binary files and standard input as one history, on the port that is given', async () => {
  const [port, folder] = [await freePort(), join(scratchFolder(), 'tables')];
  const mdf = saved(mdf4([group4('Fast', [0, 0.01, 0.02], ['Torque', 'kNm', [1, 9, 2]])]));
  const input = 'time [s],torque [Nm]\n0,5\n0.01,-7\n';
  const { url, get, stop } = await view([mdf, '-', '--port', String(port), '--export', folder, '--json'], input);
  expect(url).toBe(`http://127.0.0.1:${port}`);
  expect(await get('/trace')).toMatchObject({ timeMs: [0, 10, 20, 30, 40], maxNm: [1000, 9000, 2000, 5, -7] });
  expect(existsSync(join(folder, 'cycles.csv'))).toBe(true);

  const busy = await shaftwatch(['view', mdf, '--port', String(port)]);
  expect([busy.status, busy.stderr]).toEqual([2, expect.stringContaining(`Cannot listen on 127.0.0.1:${port}`)]);
  expect(await stop('SIGINT')).toBe(0);
});

test('bad flags, stretches and host names are refused with their cause', async () => {
  const file = csvFile(ROWS);
  const refusal = async (args, env) => (await shaftwatch(['view', ...args], { env })).stderr;
  expect(await refusal([file, '--each'])).toContain('use analyze --each');
  expect(await refusal([file, '--port', 'x'])).toContain('--port is "x"');
  expect(await refusal([`${file}.gone`])).toContain('no such file');
  expect(await refusal([file], { TMPDIR: `${file}.gone` })).toContain('set TMPDIR');

  const { get, url, stop } = await view([file, ...PART, '--strict']);
  expect(await get('/analysis?from=12100&to=12900')).toEqual({ error: 'No row lies in this stretch.' });
  expect(await get('/trace?from=5&to=5')).toEqual({ error: 'from: must be before to' });
  const answer = await new Promise((resolve) => httpGet(url, { headers: { host: 'elsewhere.example' } }, resolve));
  expect(answer.resume().statusCode).toBe(403);
  expect(await stop()).toBe(1);
});

async function tipAt(page, share) {
  const plot = page.locator('.u-over').first();
  const { width, height } = await plot.boundingBox();
  await plot.hover({ position: { x: share * width, y: height / 2 } });
  return (await page.getByRole('tooltip').allInnerTexts()).join().replace(/\s+/g, ' ');
}

test('the pages zoom to one sample, judge what is in view, fit a phone and speak of no mill', async (context) => {
  const { url } = await view([csvFile(ROWS), ...PART]);
  const { page, button } = await openPage(context, url);
  const stats = textOf(page.locator('.stats'));
  await stats.toContain('−374 kN·m');

  const { x, y, width } = await page.locator('.u-over').first().boundingBox();
  await page.mouse.move(x + width / 6, y + 50);
  await page.mouse.down();
  await page.mouse.move(x + width / 4, y + 50, { steps: 3 });
  await page.mouse.up();
  await stats.toContain('from 85 to 95 kN·m');

  await page.getByLabel('From, s').fill('20.495');
  await page.getByLabel('To, s').fill('20.505');
  await button('Select').click();
  await expect.poll(() => tipAt(page, 0.5)).toContain('20.5 s Torque −374 kN·m');
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('link', { name: 'Samples' }).click(),
  ]);
  expect(
    readFileSync(await download.path(), 'utf8')
      .trim()
      .split('\n'),
  ).toHaveLength(1 + 10);

  await button('Whole recording').click();
  await page.setViewportSize({ width: 360, height: 800 });
  const views = { Load: 'Rainflow matrix', Vibration: 'Campbell map', Events: 'Overload', Verdict: 'How it was read' };
  for (const [tab, text] of Object.entries(views)) {
    await page.getByRole('link', { name: tab, exact: true }).click();
    await textOf(page.locator('main')).toContain(text);
    await textOf(page.locator('main')).not.toMatch(/NaN|undefined|view failed|\b(roll|bite|mill|passes|TAF)\b/);
    await expect.poll(() => page.evaluate(() => document.documentElement.scrollWidth), { message: tab }).toBe(360);
  }
});

test('a live drive zooms into its raw samples with no trigger', async (context) => {
  const { gateway, signal } = await startMill();
  const samples = () => gateway.get('/api/drives/f1/samples?points=5000');
  await until(async () => (await samples()).trace.timeMs.length > 50);
  signal.line = '123.4,60';
  await until(async () => (await samples()).trace.maxNm.filter((value) => value === 123_400).length > 50);
  const { page } = await openPage(context, gateway.url);
  // On a busy machine the first samples come late, and their wall time is put right afterwards.
  await vi.waitFor(
    async () => {
      const { timeMs, maxNm } = (await samples()).trace;
      const stepMs = Math.round(timeMs[maxNm.indexOf(123_400)]);
      await page.goto(`${gateway.url}/#/drives/f1?from=${stepMs - 25}&to=${stepMs + 25}`);
      expect(await page.locator('main').innerText()).toContain('· raw samples');
      expect(await tipAt(page, 0.9)).toMatch(/\.\d{5} Torque 123\.4 kN·m/);
      const link = await page.getByRole('link', { name: 'Samples', exact: true }).getAttribute('href');
      expect(await (await fetch(`${gateway.url}/${link}`)).text()).toMatch(/,50000,60\n[\d.]+,123400,60\n/);
    },
    { timeout: 60_000, interval: 300 },
  );
});
