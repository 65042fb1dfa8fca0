import { expect, test } from 'vitest';
import { openPage, textOf } from '../dashboard/browser.js';
import { startPlc, TELEGRAM } from '../sources/telegram-plc.js';
import { runGateway } from '../support/gateway.js';
import { queryInflux, startInfluxDb } from '../support/influxdb.js';
import { subscribe } from '../support/mosquitto.js';
import { freePort, until } from '../support/processes.js';

/** It would be a formula in a spreadsheet, markup in a page, and the end of a field in InfluxDB. */
const ODD = '=<b>"Ä,1\\';
const PRODUCTS = ['C-100', ODD, null];

async function millOf(context, sections = {}) {
  const link = { type: 'tcp', listen: true, port: await freePort() };
  const drive = {
    torque: { from: 'plc.torque', unit: 'kNm' },
    speed: '60 rpm',
    product: { from: 'plc.coil' },
    parts: { spindle: { model: 'voith R 390.8', angle: '4 deg' } },
  };
  const config = { sources: { plc: { ...link, ...TELEGRAM } }, drives: { f1: drive }, ...sections };
  const gateway = await runGateway(config);
  return { gateway, config, plc: startPlc(context, 'connect', link) };
}

/** Three passes of 4 s. Tracking moves on to the next coil in the middle of each. */
async function roll({ gateway, plc }) {
  plc.hold(4, 0, 'C-100');
  for (const [i, torque] of [50, 100, 60].entries()) {
    const [coil, next] = [PRODUCTS[i] ?? '', [ODD, '', 'C-103'][i]];
    plc.hold(2, torque, coil);
    plc.hold(2, torque, next);
    plc.hold(4, 0, next);
  }
  await until(async () => (await gateway.get('/api/drives/f1/events')).total === 3);
}

test('a pass has the product that it began with, wherever it is sent or stored', async (context) => {
  const influx = await startInfluxDb(context);
  const mill = await millOf(context, { influx: { url: influx.url, database: 'shaftwatch' } });
  const { gateway, config } = mill;
  const [broker, socket] = [await subscribe(gateway.mqttUrl), await gateway.listen()];
  const run = (await gateway.post('/api/runs', { name: 'trial' })).json;
  await roll(mill);
  const productsOf = (events) => events.map(({ product }) => product);
  const textAt = async (path) => (await fetch(new URL(path, gateway.url))).text();

  await expect.poll(() => productsOf(broker.on('/events').map(({ json }) => json))).toEqual(PRODUCTS);
  await expect.poll(() => productsOf(socket.filter(({ type }) => type === 'event'))).toEqual(PRODUCTS);
  expect(productsOf((await gateway.get('/api/drives/f1')).events)).toEqual(PRODUCTS);
  await gateway.post(`/api/runs/${run.id}/stop`);
  expect(productsOf((await gateway.get(`/api/runs/${run.id}/drives/f1`)).events)).toEqual(PRODUCTS);
  const rows = (await textAt('/api/drives/f1/events/csv')).trim().split('\n');
  expect(rows.map((row) => /,(?:drive|f1),(.*),(?:kind|bite),/.exec(row)[1])).toEqual([
    'product',
    '',
    `"'=<b>""Ä,1\\"`,
    'C-100',
  ]);
  expect(await textAt('/api/report')).toMatch(/<td[^>]*>=&(lt|#60);b&(gt|#62);/);
  await until(async () => (await queryInflux(influx.url, 'SELECT peakNm FROM event')).length === 3);
  expect(productsOf(await queryInflux(influx.url, 'SELECT peakNm, product FROM event'))).toEqual(PRODUCTS);

  await gateway.stop();
  const again = await runGateway(config, { folder: gateway.folder });
  expect(productsOf((await again.get('/api/drives/f1/events')).events)).toEqual(PRODUCTS.toReversed());
});

test('a coil is searched for, and its cost is seen', async (context) => {
  const mill = await millOf(context);
  const { gateway } = mill;
  await roll(mill);
  const [heavy, light] = await gateway.get('/api/products');
  expect([heavy.product, light.product]).toEqual([ODD, 'C-100']);
  const energyKj = expect.closeTo(50 * 2 * Math.PI * 4, -1.5);
  expect(light.drives).toMatchObject([
    { drive: 'f1', passes: 1, overloads: 0, extremeNm: 50e3, energyKj, whole: true },
  ]);
  const [heavyWear, lightWear] = [heavy, light].map(({ drives }) => drives[0].wear[0].bearingLife);
  expect(heavyWear / lightWear / 2 ** (10 / 3)).toBeCloseTo(1, 1);
  expect(await gateway.get('/api/products?limit=1')).toEqual([heavy]);
  expect(await gateway.get('/api/products?search=c-1')).toEqual([light]);
  expect(await gateway.get('/api/products?search=%25')).toEqual([]);

  const { page, button } = await openPage(context, `${gateway.url}/#/drives/f1/events`);
  const [products, events] = ['Products', 'Events'].map((name) => page.getByRole('table', { name }));
  await textOf(products).toContain(ODD);
  await page.getByLabel('Find a product').fill('c-10');
  await page.keyboard.press('Enter');
  await textOf(products).not.toContain(ODD);
  await textOf(products).toContain((1e6 * lightWear).toFixed(3));
  await products.getByRole('link', { name: 'C-100' }).click();
  await expect.poll(() => events.getByRole('row').count()).toBe(2);
  await button('All products').click();
  await expect.poll(() => events.getByRole('row').count()).toBe(4);

  const { from, to } = light.drives[0];
  await gateway.post('/api/drives/f1/corrections', { kind: 'strike', from, to, note: 'a test' });
  expect(await gateway.get('/api/products?search=C-100')).toEqual([]);
});
