/** One gateway and one browser, since each costs seconds. The steps build on each other. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { until } from '../support/processes.js';
import { openPage, startMill, textOf } from './browser.js';

const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));

const drive = (label, scale, more) => ({
  label,
  torque: { from: 'stator.torque', unit: 'kNm', scale },
  speed: { from: 'stator.speed', unit: 'rpm' },
  parts: { spindle: { model: 'voith R 390.8', angle: '4 deg' } },
  passes: false,
  ...more,
});
const thresholds = { heavy: { figure: 'meanNm', above: '80 kNm' }, fast: { figure: 'speedRpm', above: '90 rpm' } };

/** Keeps the texts that plots draw, and the sounds that are looping. */
function spy() {
  const [drawn, looping] = [new Set(), new Set()];
  Object.assign(window, { drawn, looping });
  const after = (owner, name, note) => {
    const original = owner.prototype[name];
    owner.prototype[name] = function (...given) {
      note(this, ...given);
      return original.apply(this, given);
    };
  };
  after(CanvasRenderingContext2D, 'fillText', (_, text) => drawn.add(String(text).replace(/\s/g, ' ')));
  after(AudioBufferSourceNode, 'start', (source) => source.loop && looping.add(source));
  after(AudioBufferSourceNode, 'stop', (source) => looping.delete(source));
}

test('thresholds, cursors, files, periods, overlays, the maintenance list and the horn', {
  timeout: 240_000,
}, async (context) => {
  const drives = { f1: drive('Bench one', 1, { thresholds }), f2: drive('=Bench two', 0.5) };
  const { gateway, signal } = await startMill({ drives });
  const { page, button } = await openPage(context, 'about:blank');
  await page.addInitScript(spy);
  await page.goto(gateway.url);
  const [main, tooltip] = [page.locator('main'), page.getByRole('tooltip')];
  const tab = (name) => page.getByRole('link', { name, exact: true }).click();
  const sounds = () => expect.poll(() => page.evaluate(() => window.looping.size));
  async function saved(control) {
    const [download] = await Promise.all([page.waitForEvent('download'), control.click()]);
    const lines = readFileSync(await download.path(), 'utf8')
      .slice(1)
      .trimEnd()
      .split('\n');
    const [titles, ...rows] = lines.map((line) => line.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/));
    return Object.fromEntries(titles.map((title, i) => [title, rows.map((row) => row[i])]));
  }
  const plotted = (label) => saved(button(`Save as CSV: ${label}`));
  const least = (column) => Math.min(...column.filter(Boolean));
  async function reversedPeak(torque, count) {
    signal.line = `${torque},60`;
    await until(async () => (await gateway.get('/api/drives/f1')).torque.minNm === 1000 * torque);
    signal.line = '50,60';
    await until(async () => (await gateway.get('/api/drives/f1/events')).total === count);
  }

  // The overview, and the trace.
  await textOf(page.locator('.brand')).toContain(version);
  await textOf(page.getByRole('list', { name: 'Thresholds' })).toBe(
    'heavy: mean torque, at most 80 kN·m 50 kN·m fast: speed, at most 90 rpm 60 rpm',
  );
  await page.locator('.spark').first().hover();
  await textOf(tooltip).toMatch(/^[\d:]+ · (not measured|.* kN·m)$/);
  await button('Horn on this screen').click();
  await page.goto(`${gateway.url}/#/drives/f1`);
  await expect
    .poll(() => page.evaluate(() => [...window.drawn]))
    .toEqual(expect.arrayContaining(['heavy: mean torque at most 80 kN·m', 'fast: speed at most 90 rpm']));
  await sounds().toBe(0);

  // An alarm sounds until it is silenced here, and a new one until it is acknowledged.
  signal.line = '50,100';
  await sounds().toBe(1);
  await button('Silence').click();
  await sounds().toBe(0);
  expect((await gateway.alarm('threshold.fast')).state).toBe('unacknowledged');
  await reversedPeak(-374, 1);
  await sounds().toBe(1);
  // An event is drawn with the second that follows it, which must not hold the next.
  const coveredS = async () => (await gateway.get('/api/drives/f1')).coveredS;
  const firstEndS = await coveredS();
  await until(async () => (await coveredS()) > firstEndS + 1.5);
  await reversedPeak(-400, 2);
  await expect
    .poll(async () => {
      for (const { drive, alarm } of await gateway.get('/api/alarms'))
        await gateway.post(`/api/alarms/${drive}/${alarm}/ack`);
      return page.evaluate(() => window.looping.size);
    })
    .toBe(0);

  // One period and one comparison go along through the views.
  await button('10 min').click();
  await page.getByLabel('Compare with').selectOption({ label: '=Bench two' });
  await textOf(page.locator('.legend')).toContain('Bench one =Bench two');
  const trend = await plotted('Torque over time, with its limits');
  expect([least(trend['lowest torque [Nm]']), least(trend["'=Bench two: lowest torque [Nm]"])]).toEqual([
    -400e3, -200e3,
  ]);
  await tab('Load');
  await textOf(page.locator('.stats')).toContain('Peak torque −400 kN·m from −400 to 50 kN·m −200 kN·m');
  await page.getByRole('img', { name: 'Cycles that reached each amplitude' }).press('ArrowLeft');
  await textOf(tooltip).toMatch(/cycles S-N line \d.* kN·m Bench one Measured .* =Bench two Measured/);
  const spectrum = await plotted('Load spectrum');
  expect(least(spectrum['from torque [Nm]'])).toBeLessThanOrEqual(-400e3);
  expect(least(spectrum["'=Bench two: from torque [Nm]"])).toBeGreaterThan(-220e3);
  await tab('Vibration');
  await textOf(main).toMatch(/Bench one: the mean of \d.* =Bench two: the mean of \d/);
  await page.getByLabel('Compare with').selectOption({ label: 'A day earlier' });
  await textOf(main).toContain('24 h earlier: nothing was measured');

  await button('From – to').click();
  await page.getByLabel('To', { exact: true }).fill('2001-01-01T06:00');
  await textOf(main.getByRole('alert')).toContain('the start before the end');
  await page.getByLabel('From', { exact: true }).fill('2001-01-01T04:00');
  await textOf(main).toContain('This period: nothing was measured in 2001-01-01 0');
  await button('10 min').click();

  // Two events of a bench, which is told nothing of passes.
  await tab('Events');
  expect(await button('10 min').getAttribute('aria-pressed')).toBe('true');
  for (const row of [0, 1]) {
    await page.getByRole('checkbox').nth(row).click();
    await textOf(main).toContain(row === 0 ? 'One event' : 'Two events');
  }
  await expect.poll(() => page.locator('.legend .swatch').count()).toBe(2);
  await textOf(main).not.toMatch(/\b(pass(es)?|TAF|bite|ringing)\b/i);
  const events = Object.entries(await plotted('Torque since the start of the event')).filter(([title]) =>
    title.includes('lowest'),
  );
  expect(events.map(([, column]) => least(column))).toEqual([-400e3, -374e3]);
  await page.getByRole('img', { name: 'Torque since' }).hover();
  await textOf(tooltip).toMatch(/ s .*kN·m/);

  await tab('Parts due');
  await textOf(page.getByRole('table', { name: 'Maintenance list' })).toMatch(
    /Inspect now Bench one · spindle .*Limit exceeded: peak torque.* (Provisional|Not rated) =Bench two/,
  );
  expect(await saved(page.getByRole('link', { name: 'CSV' }))).toMatchObject({
    'drive label': ['Bench one', "'=Bench two"],
    state: ['inspect', expect.stringMatching(/provisional|not rated/)],
    due: ['', ''],
  });

  // With no alarm left to sound it, a gateway that is gone does.
  await sounds().toBe(0);
  gateway.child.kill('SIGKILL');
  await sounds().toBe(1);
  await button('Horn on this screen').click();
  await sounds().toBe(0);
});
