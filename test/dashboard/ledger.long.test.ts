import { expect, test } from 'vitest';
import { until } from '../support/processes.js';
import { openPage, startMill, textOf } from './browser.js';

test('a spike is struck from its finding, and runs are started, stopped and compared', async (context) => {
  const { gateway, signal, overload } = await startMill();
  const { page, button, dialog } = await openPage(context, `${gateway.url}/#/drives/f1`);
  await until(async () => (await gateway.get('/api/drives/f1')).coveredS > 1);
  await overload();
  await button('Strike this spike').click();
  await textOf(dialog).toMatch(/Peak torque 400 kN·m 50 kN·m/);
  await button('Strike', dialog).click();
  await expect.poll(() => button('Strike this spike').count()).toBe(0);

  await page.getByRole('link', { name: 'Maintenance' }).click();
  await textOf(page.getByRole('table', { name: 'Corrections' })).toContain('was a fault of the signal');
  await button('Correct a period').click();
  await button('Rescale', dialog).click();
  await dialog.getByLabel('Factor').fill('2');
  await textOf(dialog).toMatch(/Peak torque 50 kN·m 100 kN·m/);
  await button('Cancel', dialog).click();
  await button('Undo').click();
  await button('Undo', dialog).click();
  await until(async () => (await gateway.get('/api/drives/f1')).torque.maxNm === 400e3);
  await button('Found sound').click();
  await dialog.getByLabel('Note').fill('No cracks');
  await button('Record the inspection', dialog).click();
  await until(async () => (await gateway.get('/api/drives/f1')).parts[0].inspected?.note === 'No cracks');

  await page.getByRole('link', { name: 'Load', exact: true }).click();
  await button('10 min').click();
  await textOf(page.locator('.stats')).toContain('Peak torque 400');

  await page.getByRole('link', { name: 'Runs' }).click();
  for (const [id, torque] of [
    [1, 60],
    [2, 350],
  ]) {
    signal.line = `${torque},60`;
    await button('Start a run').click();
    await dialog.getByLabel('Name of the run').fill(`At ${torque} kN·m`);
    await button('Start', dialog).click();
    await until(async () => (await gateway.get(`/api/runs/${id}`)).drives?.f1.coveredS > 0.5);
    await button('Stop').click();
    await page.getByRole('checkbox', { name: String(id) }).check();
  }
  await page.getByRole('link', { name: 'Compare 1 and 2' }).click();
  await textOf(page.getByRole('table', { name: 'Figures' })).toMatch(
    /Verdict Passed Failed.*Peak torque 60 kN·m 350 kN·m/,
  );
});
