import { expect, test } from 'vitest';
import { smallMill } from '../../faults/mill.js';
import { runGateway } from '../../support/gateway.js';
import { until } from '../../support/processes.js';

const PEAK = '/api/alarms/mill/spindle.peak-torque';

test('an operator handles an overload over HTTP, and the journal says who did what', async () => {
  const { config, feed } = await smallMill();
  config.drives.mill.alarms = { 'spindle.peak-torque': { priority: 'low', onDelay: '1 min' } };
  config.drives.mill.thresholds = {
    'heavy pass': { figure: 'peakNm', above: '150 kNm' },
    slow: { from: 'stator.speed', unit: 'rpm', below: '100 rpm', message: 'Check the motor.' },
  };
  const gateway = await runGateway(config);
  await feed(gateway, [1000, 200_000, 1000]);
  expect(await gateway.alarm('spindle.peak-torque')).toMatchObject({ priority: 'low', value: 200_000, latched: true });
  expect(await until(() => gateway.alarm('threshold.heavy pass'))).toMatchObject({ value: 200_000, limit: 150_000 });
  expect((await gateway.alarm('threshold.slow')).message).toBe(
    'stator.speed is 60 rpm, below 100 rpm. Check the motor.',
  );
  expect(await gateway.get('/api/alarms?drive=other')).toEqual([]);

  const states = [];
  const note = '=HYPERLINK("x"), "é"\nsecond line';
  for (const [word, body] of [['shelve', { durationS: 600 }], ['unshelve'], ['out-of-service'], ['in-service']]) {
    states.push((await gateway.post(`${PEAK}/${word}`, body)).json.state);
  }
  expect(states).toEqual(['shelved', 'unacknowledged', 'out-of-service', 'unacknowledged']);
  const acknowledged = (await gateway.post(`${PEAK}/ack`, { note })).json;
  expect(acknowledged).toMatchObject({ action: 'acknowledged', note, user: expect.any(String) });
  expect((await gateway.request('/api/alarms/mill/threshold.heavy%20pass/ack', { method: 'POST' })).status).toBe(200);

  const actions = async (query) => (await gateway.get(`/api/journal?${query}`)).map(({ action }) => action);
  const byOperator = `alarm=spindle.peak-torque&user=${encodeURIComponent(acknowledged.user)}`;
  const page = await gateway.get(`/api/journal?${byOperator}&limit=2`);
  expect(page.map(({ action }) => action)).toEqual(['acknowledged', 'in-service']);
  expect(await actions(`${byOperator}&before=${page[1].id}`)).toEqual(['out-of-service', 'unshelved', 'shelved']);
  expect(await actions('text=hyperlink&drive=mill&priority=low')).toEqual(['acknowledged']);
  expect(await actions(`text=hyperlink&from=${acknowledged.time}`)).toEqual(['acknowledged']);
  expect(await actions(`text=hyperlink&to=${acknowledged.time}`)).toEqual([]);
  expect(await actions(`text=${encodeURIComponent("%' OR 1=1 --")}`)).toEqual([]);

  const csv = await (await fetch(new URL('/api/journal/csv?text=hyperlink', gateway.url))).text();
  expect(csv).toMatch(/^id,time,seq,drive,alarm,action,state,priority,value,limit,unit,user,note,message\n\d+,/);
  expect(csv).toContain(`"'=HYPERLINK(""x""), ""é""\nsecond line"`);

  for (const [path, body, status, words] of [
    ['/api/alarms/__proto__/signal.lost/ack', {}, 404, 'no drive'],
    ['/api/alarms/mill/spindle.peak/ack', {}, 404, 'spindle.peak-torque'],
    [`${PEAK}/unshelve`, {}, 409, 'cannot be unshelved'],
    [`${PEAK}/ack`, { seq: 0 }, 409, 'has news'],
    [`${PEAK}/shelve`, { durationS: 1e9 }, 400, 'durationS'],
    [`${PEAK}/ack`, { note: 'x'.repeat(1001) }, 400, 'note'],
  ]) {
    const answer = await gateway.post(path, body);
    expect([answer.status, JSON.stringify(answer.json)]).toEqual([status, expect.stringContaining(words)]);
  }
  expect((await gateway.request('/api/journal?from=yesterday')).status).toBe(400);
});
