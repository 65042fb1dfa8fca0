import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { DASHBOARDS, fillIn, queriesOf } from '../../scripts/grafana/queries.js';
import { PEAK_NM, runStand, threePasses } from '../outputs/stand.js';
import { startInfluxDb } from '../support/influxdb.js';
import { until } from '../support/processes.js';
import { some } from '../support/some.js';

/** Life and utilisation may be written only every 30 s. */
const SLOWLY = { interval: 1000, timeout: 90_000 };

const WHEEL = {
  model: 'gear',
  material: 'case-hardened',
  ratings: { rootTorque: '300 kNm', flankTorque: '300 kNm', peakTorque: '900 kNm', nominalTorque: '50 kNm' },
};

const board = (name) => DASHBOARDS.find(({ uid }) => uid === `shaftwatch-${name}`);

test('every query finds data in an InfluxDB that two gateways have filled, and the right data', {
  timeout: 240_000,
}, async (context) => {
  const influx = await startInfluxDb(context);
  const worn = { gateway: 'Cage n°2 (été)', drive: 'haut, "A" [1]' };
  const settings = { product: { from: 'stator.speed' } };
  const [first, second] = await Promise.all([
    runStand(
      { gateway: worn.gateway, influx: { url: influx.url } },
      // Only a life that is used up is due before a day of running.
      {
        drive: worn.drive,
        settings,
        parts: { wheel: WHEEL },
        spindle: { bearingLifeConsumed: '60 %', fatigueConsumed: '100 %' },
      },
    ),
    runStand({ gateway: 'f1', influx: { url: influx.url } }, { settings }),
  ]);
  await Promise.all([first.instrument.send(threePasses()), second.instrument.send(threePasses(70_000))]);

  const run = (dashboard, query, chosen = dashboard === board('drive') ? worn : {}) =>
    influx.query(fillIn(query, dashboard, chosen));
  const panel = (name, title, chosen) =>
    run(board(name), queriesOf(board(name)).find((each) => each.title === title).query, chosen);

  // A misspelt field is no error in InfluxQL: its column stays empty.
  async function emptyColumns() {
    const found = [];
    for (const dashboard of DASHBOARDS) {
      for (const { title, query } of some(queriesOf(dashboard))) {
        const rows = await run(dashboard, query);
        const columns = rows.length > 0 ? Object.keys(rows[0]) : ['no rows'];
        const empty = columns.filter((column) => rows.every((row) => (row[column] ?? '') === ''));
        found.push(...empty.map((column) => `${dashboard.title} / ${title}: ${column}`));
      }
    }
    return found;
  }
  await until(() => first.gateway.alarm('spindle.peak-torque'));
  const alarmPath = `/api/alarms/${encodeURIComponent(worn.drive)}/spindle.peak-torque`;
  await first.gateway.post(`${alarmPath}/ack`, { note: 'Joint inspected' });
  await first.instrument.send(threePasses());
  await expect.poll(emptyColumns, SLOWLY).toEqual([]);

  expect(await panel('drive', 'Extremes of the period')).toMatchObject([{ Highest: PEAK_NM }]);
  expect(Math.max(...(await panel('drive', 'Torque')).map(({ Highest }) => Highest))).toBe(PEAK_NM);
  expect((await panel('drive', 'Extremes of the period', { gateway: 'f1', drive: 'top' }))[0].Highest).toBeLessThan(
    2e5,
  );
  await expect
    .poll(() => panel('drive', 'Rules'), SLOWLY)
    .toContainEqual(
      expect.objectContaining({ rule: 'peak-torque', Status: 'failed', Demand: PEAK_NM, Limit: 325_000 }),
    );
  expect(await panel('alarms', '$drive', { gateway: worn.gateway })).toEqual([{ key: 'drive', value: worn.drive }]);
  await expect
    .poll(() => panel('plant', 'Drives by alarms'))
    .toMatchObject([
      { ...worn, Critical: 1 },
      { gateway: 'f1', drive: 'top', Critical: 0 },
    ]);
  const bearings = async () =>
    (await panel('plant', 'Parts by remaining life')).filter(({ wear }) => wear === 'bearing');
  await expect.poll(bearings, SLOWLY).toMatchObject([
    { ...worn, Consumed: expect.closeTo(0.6) },
    { gateway: 'f1', Consumed: expect.closeTo(0) },
  ]);

  expect(await panel('plant', 'Gateways')).toMatchObject([{ 'Reporting now': 2 }]);
  await second.gateway.stop();
  await expect.poll(() => panel('plant', 'Gateways')).toMatchObject([{ 'Reporting now': 1 }]);
});

test('every panel uses the provisioned data source, and has a place of its own', () => {
  const provisioning = readFileSync('dashboards/grafana/provisioning/datasources/shaftwatch.yaml', 'utf8');
  const [{ uid, type }] = parse(provisioning).datasources;
  for (const { panels, templating } of some(DASHBOARDS)) {
    for (const user of [...panels, ...panels.flatMap(({ targets }) => targets), ...templating.list]) {
      expect(user.datasource).toEqual({ uid, type });
    }
    const cells = panels.flatMap(({ gridPos: { x, y, w, h } }) =>
      Array.from({ length: w * h }, (_, i) => [x + (i % w), y + Math.floor(i / w)]),
    );
    expect(new Set(cells.map(String)).size).toBe(cells.length);
    expect(Math.max(...cells.map(([x]) => x))).toBe(23);
  }
});

test('every column that a table sorts by or formats is one that its query gives', () => {
  const tables = DASHBOARDS.flatMap(({ panels }) => panels).filter(({ type }) => type === 'table');
  for (const { title, targets, options, fieldConfig } of some(tables)) {
    const named = [options.sortBy[0].displayName, ...fieldConfig.overrides.map(({ matcher }) => matcher.options)];
    const missing = named.filter(
      (name) => !['Time', 'As of'].includes(name) && !targets[0].query.includes(`"${name}"`),
    );
    expect(missing, title).toEqual([]);
  }
});
