import { describe, expect, test } from 'vitest';
import { startMosquitto, subscribe } from '../../support/mosquitto.js';
import { until } from '../../support/processes.js';
import { firstSightings, rig, upTo } from '../rig.js';

const BROKERS = {
  embedded: async () => ({ embedded: { port: 0 } }),
  Mosquitto: async (context) => ({ url: (await startMosquitto(context)).url }),
};

describe.each(Object.keys(BROKERS))('on the %s broker', (kind) => {
  async function connected(context, more = {}, options = {}) {
    const gateway = rig(options);
    const output = await gateway.mqtt({ ...(await BROKERS[kind](context)), ...more });
    const reader = await subscribe(output.url);
    await until(() => reader.on('/status').length > 0 && output.health().ok);
    return { gateway, output, reader };
  }

  test('each topic has its QoS, and only status, life and alarms are retained', async (context) => {
    const { gateway, output, reader } = await connected(context);
    gateway.telemetry();
    gateway.readings.emit('life', 'top', { coveredS: 5 });
    gateway.event();
    gateway.overload();
    await until(() => reader.messages.length === 5);
    expect(Object.fromEntries(reader.messages.map(({ topic, qos }) => [topic, qos]))).toEqual({
      'shaftwatch/mill/status': 1,
      'shaftwatch/mill/top/telemetry': 0,
      'shaftwatch/mill/top/life': 0,
      'shaftwatch/mill/top/events': 1,
      'shaftwatch/mill/top/alarms/spindle.peak-torque': 1,
    });
    expect(reader.on('peak-torque')[0].json).toMatchObject({ seq: 1, drive: 'top', active: true, value: 9, limit: 8 });

    const late = await subscribe(output.url);
    await until(() => late.messages.length === 3);
    gateway.telemetry();
    await until(() => late.on('/telemetry').length > 0);
    expect(late.messages.flatMap(({ topic, retain }) => (retain ? topic : [])).sort()).toEqual([
      'shaftwatch/mill/status',
      'shaftwatch/mill/top/alarms/spindle.peak-torque',
      'shaftwatch/mill/top/life',
    ]);
  });

  test('a burst of alarms arrives whole and in order between readings', async (context) => {
    const { gateway, reader } = await connected(context);
    for (let i = 0; i < 5; i++) {
      gateway.alarmMessages(60);
      gateway.telemetry();
    }
    await expect.poll(() => firstSightings(reader.messages)).toEqual(upTo(300));
  });

  test('stopping sends what is waiting, and then offline', async (context) => {
    const { gateway, reader } = await connected(context);
    gateway.overload();
    await gateway.close();
    await until(() => reader.messages.at(-1).text === 'offline');
    expect(firstSightings(reader.messages)).toEqual([1]);
  });

  test('the totals of a stop are published, although the ones before are not confirmed yet', async (context) => {
    const { gateway, reader } = await connected(context);
    for (const coveredS of [1, 2]) gateway.readings.emit('life', 'top', { coveredS });
    await gateway.close();
    await until(() => reader.messages.at(-1).text === 'offline');
    expect(reader.on('/life').at(-1).json.coveredS).toBe(2);
  });

  test('names with spaces, quotes and accents stay as they are', async (context) => {
    const { gateway, reader } = await connected(context, {}, { gateway: 'Cage n°2', drives: ['"haut", été'] });
    gateway.overload('__proto__.angle');
    await expect
      .poll(() => reader.messages.map(({ topic }) => topic))
      .toContain('shaftwatch/Cage n°2/"haut", été/alarms/__proto__.angle');
  });

  test('an alarm is acknowledged where that is enabled, and every request is answered', async (context) => {
    const { gateway, reader } = await connected(context, { acknowledge: true });
    gateway.overload();
    const ask = async (payload) => {
      const before = reader.on('/ack/result').length;
      await reader.client.publishAsync('shaftwatch/mill/top/ack', payload, { qos: 1 });
      return (await until(() => reader.on('shaftwatch/mill/top/ack/result')[before])).json;
    };
    expect(await ask('spindle.peak-torque')).toMatchObject({ ok: false, error: expect.stringContaining('not JSON') });
    expect(await ask('{"alarm":"x","colour":1}')).toMatchObject({
      ok: false,
      error: expect.stringContaining('colour'),
    });
    expect(await ask('{"alarm":"spindle.angle"}')).toMatchObject({ ok: false, alarm: 'spindle.angle' });
    expect(await ask(JSON.stringify({ alarm: 'x', note: 'n'.repeat(9000) }))).toMatchObject({ ok: false, alarm: null });
    expect(gateway.alarms.list()[0].state).toBe('unacknowledged');

    const request = { alarm: 'spindle.peak-torque', seq: 1, user: 'shift B', note: 'Joint inspected' };
    expect(await ask(JSON.stringify(request))).toEqual({ alarm: 'spindle.peak-torque', ok: true, error: null });
    await expect
      .poll(() => reader.on('peak-torque').at(-1).json)
      .toMatchObject({ state: 'acknowledged', user: 'shift B (mqtt)', note: 'Joint inspected' });
  });

  test('and not by default', async (context) => {
    const { gateway, output, reader } = await connected(context);
    gateway.overload();
    const { client } = await subscribe(output.url, 'other', { reconnectPeriod: 0 });
    await new Promise((done) => {
      client.on('close', done).publish('shaftwatch/mill/top/ack', '{"alarm":"spindle.peak-torque"}', { qos: 1 }, done);
    });
    gateway.event();
    await until(() => reader.on('/events').length > 0);
    expect(gateway.alarms.list()[0].state).toBe('unacknowledged');
  });
});
