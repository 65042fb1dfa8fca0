/** Reports from the built gateway and commands, read in a real browser. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { runGateway, tcpInstrument } from '../support/gateway.js';
import { needProgram } from '../support/needs.js';
import { scratchFolder, shaftwatch, until } from '../support/processes.js';

const MARKUP = '<img src=x onerror="document.title=1"> & <b>bold</b>';

async function overloadedPlant() {
  const instrument = await tcpInstrument();
  const parts = { spindle: { model: 'voith R 390.8', angle: '4 deg' } };
  const f1 = { label: MARKUP, torque: { from: 'stator.torque', unit: 'kNm' }, speed: '60 rpm', parts };
  const gateway = await runGateway({
    sources: { stator: instrument.source },
    drives: { f1 },
    reports: { every: 'day' },
  });
  await instrument.send(`\n${'40,60\n'.repeat(1000)}400,60\n${'40,60\n'.repeat(999)}`);
  await until(async () => (await gateway.get('/api/drives/f1')).samples.used === 2000);
  return gateway;
}

test("a download has the verdict first, keeps users' text as text, loads nothing and fits A4", async (context) => {
  const browser = await chromium.launch({ executablePath: needProgram(context, 'chromium') });
  onTestFinished(() => browser.close());
  const gateway = await overloadedPlant();
  await gateway.post('/api/drives/f1/parts/spindle/replace', { note: MARKUP });
  const response = await fetch(new URL('/api/report?drive=f1', gateway.url));
  expect(response.headers.get('content-disposition')).toMatch(/filename="plant-f1-[\d-]+to[\d-]+\.html"/);
  const file = join(gateway.folder, 'download.html');
  writeFileSync(file, await response.text());

  // 182 mm, the width of A4 within the margins.
  const page = await browser.newPage({ viewport: { width: 688, height: 1000 } });
  const requests = [];
  page.on('request', (request) => requests.push(request.url()));
  await page.emulateMedia({ media: 'print' });
  await page.goto(pathToFileURL(file).href);
  // The overload of the part that was taken out belongs to the period too.
  expect(await page.locator('header + .verdict').innerText()).toMatch(
    /Action needed.*peak 400 kN·m, above MZ 325 kN·m/s,
  );
  expect([await page.locator('h2').innerText(), await page.locator('q').innerText()]).toEqual([MARKUP, MARKUP]);
  expect(await page.locator('img, script').count()).toBe(0);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(688);
  expect(requests).toHaveLength(1);
});

test('the command reports while the gateway runs, and both refuse a bad request', async () => {
  const gateway = await overloadedPlant();
  const output = join(gateway.folder, 'week.html');
  // A download makes the gateway write down its last minute.
  await (await fetch(new URL('/api/report', gateway.url))).text();
  const { drives } = JSON.parse((await shaftwatch(['report', gateway.file, '--json', '-o', output])).stdout);
  expect(drives[0].findings[0].text).toContain('peak 400 kN·m');
  expect(drives).toMatchObject([{ id: 'f1', level: 'act' }]);
  expect(readFileSync(output, 'utf8')).toContain('Action needed');
  expect(JSON.stringify(await gateway.get('/healthz'))).toContain('one every day');

  for (const [flags, words] of [
    [['--from', '2026-02-30'], '--from: "2026-02-30" is not a date'],
    [['-o', gateway.file], 'must end in .html'],
  ]) {
    expect(await shaftwatch(['report', gateway.file, ...flags])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(words),
    });
  }
  for (const query of ['drive=f2', 'from=yesterday', 'from=2999-01-01'])
    expect((await gateway.request(`/api/report?${query}`)).status).toBe(400);
});

test('analyze --report shows life, a peak of one sample, a gap, and how the file was read', async () => {
  const folder = scratchFolder();
  const row = (i) => `${(i < 5000 ? i : i + 2500) / 100},${i === 100 ? '330,0' : '40,60'}`;
  const [file, output] = ['a&b.csv', 'shift.html'].map((name) => join(folder, name));
  writeFileSync(
    file,
    ['time [s],torque [kNm],speed [rpm]', ...Array.from({ length: 10_000 }, (_, i) => row(i))].join('\n'),
  );
  const flags = ['--part', 'voith R 390.8', '--angle', '4', '--report', output, '--json'];
  const { status, stdout } = await shaftwatch(['analyze', file, ...flags]);
  expect([status, JSON.parse(stdout).samples.used]).toEqual([0, 10_000]);
  const page = readFileSync(output, 'utf8');
  for (const words of [
    'a&#38;b.csv',
    'peak 330 kN·m, above M<sub>Z</sub>',
    '350554 h',
    'Measured for 79.9 % of the time',
    'in kNm',
  ])
    expect(page).toContain(words);
  // The trace is two outlines, with the gap between them.
  expect(/class="load" d="([^"]*)"/.exec(page)[1].match(/M/g)).toHaveLength(2);
});
