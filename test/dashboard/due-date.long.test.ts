import { expect, test } from 'vitest';
import { runGateway, tcpInstrument } from '../support/gateway.js';
import { subscribe } from '../support/mosquitto.js';
import { until } from '../support/processes.js';
import { openPage, textOf } from './browser.js';

const LIFE_H = (1.5e7 / (60 * 4)) * (67.1 / 80) ** (10 / 3);

test('the dashboard, the report and MQTT give one date and its duty, once a day of running is measured', async (context) => {
  const instrument = await tcpInstrument({ rate: '0.1 Hz' });
  const gateway = await runGateway({
    sources: { stator: instrument.source },
    drives: {
      f1: {
        torque: { from: 'stator.torque', unit: 'kNm', accuracy: '5 %' },
        speed: { from: 'stator.speed', unit: 'rpm' },
        dynamics: 'steady',
        parts: { spindle: { model: 'voith R 390.8', angle: '4 deg', recentDuty: '30 min' } },
      },
    },
  });
  const work = (hours, torque) => instrument.send(`${torque - 0.01},60\n${torque + 0.01},60\n`.repeat(180 * hours));
  const broker = await subscribe(gateway.mqttUrl);
  const { page } = await openPage(context, `${gateway.url}#/drives/f1`);
  const life = page.locator('.life').first();

  await work(20, 70);
  await textOf(life).toMatch(/no date yet.*widened most by the accuracy of the torque.*Provisional/);

  await work(15, 80);
  const { bearingLife } = (await until(() => broker.on('/life').find(({ json }) => json.coveredS >= 35 * 3600))).json
    .parts[0];
  const { date, days, duty } = bearingLife.due;
  expect([duty, (24 * days) / LIFE_H]).toEqual(['recent', expect.closeTo(1, 2)]);
  await textOf(life).toContain(date);
  await textOf(page.locator('.stats')).toContain(`due ${date} at the recent duty`);
  const report = await (await fetch(new URL('/api/report', gateway.url))).text();
  expect(report).toContain(`${date} (recent duty)`);
  expect(report).toContain(`At the lifetime duty the end is ${bearingLife.dueDate}`);
});
