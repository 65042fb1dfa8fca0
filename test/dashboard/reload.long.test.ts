import { test } from 'vitest';
import { writeConfig } from '../support/gateway.js';
import { openPage, startMill, textOf } from './browser.js';

test('an open page follows a reload, and shows a drive with no torque as alive only while it is', async (context) => {
  const { gateway, config, silence } = await startMill();
  const { page } = await openPage(context, gateway.url);
  await textOf(page.locator('main')).toContain('Stand F1');
  config.drives.fan = { speed: { from: 'stator.speed', unit: 'rpm' } };
  writeConfig(config, gateway.folder);
  await gateway.post('/api/reload');
  const fan = page.locator('.drive-card', { hasText: 'fan' });
  await textOf(fan).toMatch(/No alarms 60.0\srpm/);
  await gateway.post('/api/alarms/fan/signal.lost/out-of-service');
  silence();
  await textOf(fan).toContain('No signal');
});
