import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { runGateway } from '../support/gateway.js';
import { freePort, until } from '../support/processes.js';
import { openPage, startMill, textOf } from './browser.js';

test('a frozen or killed gateway makes every value stale, and the page recovers by itself', async (context) => {
  const { gateway, config, signal, overload } = await startMill({ http: { port: await freePort() } });
  const { page, banner } = await openPage(context, gateway.url);
  const [card, notice] = [page.locator('.drive-card'), page.getByText('No connection to the gateway')];
  await textOf(card).toContain('50.0 kN·m 15 % of 325 kN·m');

  // As with a pulled cable, no socket closes.
  gateway.child.kill('SIGSTOP');
  await notice.waitFor();
  await textOf(card).toMatch(/Stale 50.0 kN·m STALE/);
  expect(await card.innerText()).not.toMatch(/Normal|Good/);
  expect(await banner.innerText()).not.toContain('No active alarms');
  await expect.poll(() => page.title()).toMatch(/^\(stale\)/);
  gateway.child.kill('SIGCONT');
  await notice.waitFor({ state: 'detached' });

  await gateway.stop('SIGKILL');
  await notice.waitFor();
  signal.line = '70,60';
  await runGateway(config, { folder: gateway.folder });
  await overload();
  await textOf(banner).toContain('spindle peak torque');
  await textOf(card).toContain('70.0 kN·m 22 % of 325 kN·m');
  expect(await notice.count()).toBe(0);
});

test('a silent instrument is never shown as a live value', async (context) => {
  const { gateway, send, silence } = await startMill();
  const { page } = await openPage(context, `${gateway.url}/#/drives/f1`);
  const stats = page.locator('.stats');
  await textOf(stats).toMatch(/peak of 1 s 50.0 kN·m.*Signal Good/);
  silence();
  await textOf(stats).toMatch(/peak of 1 s STALE 50.0 kN·m.*Signal Lost/);
  send();
  await textOf(stats).toMatch(/peak of 1 s 50.0 kN·m/);
});

test('a tab that stays open loads the pages again after an upgrade', async (context) => {
  const { gateway, config } = await startMill({ http: { port: await freePort() } });
  const { page } = await openPage(context, gateway.url);
  await page.locator('.drive-card').waitFor();
  await page.route('**/dashboard.js', (route) =>
    route.request().method() === 'HEAD' ? route.fulfill({ headers: { etag: '"newer"' } }) : route.continue(),
  );
  const reloaded = page.waitForEvent('load');
  await gateway.stop();
  await runGateway(config, { folder: gateway.folder });
  await reloaded;
  await textOf(page.locator('.drive-card')).toContain('50.0 kN·m');
});

test("signing in: a wrong token is refused, the read token only reads, and the operator's acknowledges", async (context) => {
  const { gateway, overload } = await startMill({
    http: { port: 0, token: 'operator-secret', readToken: 'reader-secret' },
  });
  const { page, button, banner, dialog } = await openPage(context, `${gateway.url}/#/drives/f1`);
  async function signIn(token, within = page) {
    await within.getByLabel('Token').fill(token);
    await button('Sign in', within).click();
  }
  await signIn('guess');
  await textOf(page.getByRole('alert')).toBe('The token is wrong');
  await signIn('reader-secret');
  await textOf(page.locator('h1')).toBe('Stand F1');

  await overload();
  await textOf(banner).toContain('peak torque');
  await button('Acknowledge', banner).click();
  await textOf(dialog).toContain("Changes need the operator's token");
  await signIn('operator-secret', dialog);
  await dialog.waitFor({ state: 'detached' });
  await page.reload();
  await button('Acknowledge', banner).click();
  await button('Acknowledge', dialog).click();
  await page.getByText('1 alarm acknowledged').waitFor();
  expect(await page.evaluate(() => document.cookie + JSON.stringify(localStorage))).not.toMatch(
    /secret|shaftwatch-\w+=/,
  );

  await button('Sign out').click();
  await page.locator('.gate').getByLabel('Token').waitFor();
});

test('a page of another site can neither listen nor acknowledge, with no token set', async (context) => {
  const { gateway, overload } = await startMill();
  const site = createServer((_, response) => response.end('another site')).listen(0, '127.0.0.1');
  await once(site, 'listening');
  onTestFinished(() => site.close());
  await overload();
  await until(() => gateway.alarm('spindle.peak-torque'));
  const { page } = await openPage(context, `http://127.0.0.1:${site.address().port}`);
  const attempt = () =>
    page.evaluate(async (url) => {
      await fetch(`${url}/api/alarms/f1/spindle.peak-torque/ack`, { method: 'POST', mode: 'no-cors' }).catch(() => {});
      const socket = new WebSocket(`${url.replace('http', 'ws')}/ws`);
      return new Promise((resolve) =>
        Object.assign(socket, { onmessage: () => resolve('heard'), onclose: () => resolve('refused') }),
      );
    }, gateway.url);
  expect(await attempt()).toBe('refused');
  expect(await gateway.alarm('spindle.peak-torque')).toMatchObject({ state: 'unacknowledged' });

  await page.goto(gateway.url);
  expect(await attempt()).toBe('heard');
  expect(await gateway.get('/api/journal?action=acknowledged&alarm=spindle.peak-torque')).toHaveLength(1);
});
