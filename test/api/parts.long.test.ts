/** Replacing parts of the built gateway, through its API. */
import { expect, test } from 'vitest';
import { replacementSchema } from '../../src/messages/part.js';
import { runGateway, tcpInstrument } from '../support/gateway.js';
import { until } from '../support/processes.js';

const PARTS = '/api/drives/f1/parts';
/** Two seconds of 80 kN·m at 60 rpm on an R 390.8 at 4°. */
const WEAR = ((2 / 3600) * 60 * 4 * (80 / 67.1) ** (10 / 3)) / 1.5e7;

async function wornPlant() {
  const instrument = await tcpInstrument();
  const parts = { spindle: { model: 'voith R 390.8', angle: '4 deg' }, limiter: { model: 'voith SafeSet' } };
  const f1 = { torque: { from: 'stator.torque', unit: 'kNm' }, speed: '60 rpm', parts };
  const config = { sources: { stator: instrument.source }, drives: { f1 } };
  const gateway = await runGateway(config);
  await instrument.send(`\n${'0,60\n'.repeat(1000)}${'80,60\n'.repeat(2000)}${'0,60\n'.repeat(1000)}`);
  await until(async () => (await gateway.get('/api/drives/f1')).samples.used === 4000);
  return { gateway, config };
}

const spindleOf = async (gateway) => (await gateway.get('/api/drives/f1')).parts[0];

test('a new part starts at zero and the old record is kept, also after a kill', async () => {
  const { gateway, config } = await wornPlant();
  const body = { date: '2024-03-01', serial: 'V-1234', note: 'Planned stop' };
  const { status, json } = await gateway.post(`${PARTS}/spindle/replace`, body);
  expect(status).toBe(200);
  expect(replacementSchema.parse(json).removed.bearingLife.consumed / WEAR).toBeCloseTo(1, 9);
  await gateway.stop('SIGKILL');

  const again = await runGateway(config, { folder: gateway.folder });
  expect(await again.get(`${PARTS}/spindle/history`)).toEqual([json]);
  expect(await spindleOf(again)).toMatchObject({
    bearingLife: { consumed: 0 },
    fatigue: { closedDamage: 0, residueDamage: 0 },
    fitted: { ...body, date: '2024-03-01T00:00:00.000Z' },
  });
});

test('used bearings bring their own consumed life, and the shaft keeps its fatigue', async () => {
  const { gateway } = await wornPlant();
  const { fatigue } = await spindleOf(gateway);
  await gateway.post(`${PARTS}/spindle/replace`, { what: 'bearings', bearingLifeConsumed: 0.25 });
  expect(fatigue.consumed).toBeGreaterThan(0);
  expect(await spindleOf(gateway)).toMatchObject({
    bearingLife: { consumed: 0.25 },
    fatigue: { consumed: fatigue.consumed },
    fitted: null,
  });
});

test('a request that does not fit is refused with its cause, and changes nothing', async () => {
  const { gateway } = await wornPlant();
  for (const [part, body, status, words] of [
    ['spindel', {}, 404, 'did you mean spindle?'],
    ['limiter', { what: 'bearings' }, 400, 'has no rated bearings'],
    ['spindle', { date: '2999-01-01' }, 400, 'is in the future'],
    ['spindle', { date: '1.3.2024' }, 400, 'write it like 2026-03-01'],
    ['spindle', { what: 'bearings', fatigueConsumed: 0.5 }, 400, 'belongs to the shaft'],
  ]) {
    const answer = await gateway.post(`${PARTS}/${part}/replace`, body);
    expect([answer.status, JSON.stringify(answer.json)]).toEqual([status, expect.stringContaining(words)]);
  }
  expect(await gateway.get(`${PARTS}/spindle/history`)).toEqual([]);
  expect((await spindleOf(gateway)).bearingLife.consumed / WEAR).toBeCloseTo(1, 9);
});
