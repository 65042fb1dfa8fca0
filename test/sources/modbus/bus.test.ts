import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { StatorRing } from '../../../src/simulator/stator-ring.js';
import { ModbusClient } from '../../../src/sources/modbus/client.js';
import { RtuFraming, TcpFraming } from '../../../src/sources/modbus/framing.js';
import { countingFrame, numbers } from '../../firmware-protocol/stator-frames.js';
import { until } from '../../support/processes.js';
import { hex, startSource, startSources } from '../rig.js';
import { modbusUnits } from './units.js';

const word = (address) => ({ address, type: 'uint16' });
/** Two reads of one length, whose answers only their order tells apart. */
const apart = { torque: word(0), speed: word(10) };
const kindsOf = ({ rows }) => [...new Set(rows.map(String))];
const RTU = ['modbus-rtu', 'modbus-rtu-over-tcp'];

describe.for(['modbus-tcp', ...RTU])('%s', (type) => {
  test('a late answer is never taken for the next, though the unit stays one answer behind', async (context) => {
    let kept = null;
    const { link, requests } = await modbusUnits(context, type, (request, number) => {
      kept?.send(kept.answer());
      kept = number >= 5 && number <= 9 ? request : null;
      if (!kept) request.send(request.answer());
    });
    const seen = await startSource({ ...link, registers: apart, timeout: '100 ms' });
    await until(() => requests.length > 30);
    expect(kindsOf(seen)).toEqual(['1000,1010']);
    expect(seen.source.status().failedPolls).toBeGreaterThan(0);
  });

  test('answers that come late at random, and in pieces, never give a wrong value', async (context) => {
    const delaysMs = fc.sample(fc.constantFrom(0, 0, 0, 0, 0, 0, 0, 25, 45, 90), 60);
    let answered = Promise.resolve();
    const { link } = await modbusUnits(context, type, ({ answer, send }, number) => {
      answered = answered.then(async () => {
        await sleep(delaysMs[number] ?? 0);
        send(answer().subarray(0, number % 7));
        await sleep(1);
        send(answer().subarray(number % 7));
      });
    });
    const seen = await startSource({ ...link, registers: apart, timeout: '30 ms' });
    await until(() => seen.rows.length > 30, 80_000);
    expect(kindsOf(seen)).toEqual(['1000,1010']);
  });

  test('a silent unit is named, is never healthy, and does not hold up a stop', async (context) => {
    const { link, requests } = await modbusUnits(context, type, () => {});
    const seen = await startSource({ ...link, registers: apart, timeout: '50 ms' });
    await expect.poll(seen.line).toContain('no answer from unit 1');
    expect(seen.source.health().ok).toBe(false);
    await seen.source.stop();

    const patient = await startSource({ ...link, unitId: 9, registers: apart, timeout: '60 s' });
    await until(() => requests.at(-1).unit === 9);
    await patient.source.stop();
    expect(patient.line()).toBe('stopped');
  });

  test('neighbours come in one read, one read at a time, after the pause, and nothing is written', async (context) => {
    const quietMs = [];
    let answeredMs = Number.NEGATIVE_INFINITY;
    const { link, requests } = await modbusUnits(context, type, async ({ answer, send, atMs }) => {
      quietMs.push(atMs - answeredMs);
      answeredMs = Number.POSITIVE_INFINITY;
      await sleep(20);
      answeredMs = performance.now();
      send(answer());
    });
    const registers = { torque: { address: 0, type: 'uint32' }, speed: word(2) };
    const seen = await startSource({ ...link, registers, pause: '30 ms', timeout: '20 s' });
    await until(() => seen.rows.length > 8);
    expect(new Set(requests.map(({ code, address, count }) => `${code} ${address} ${count}`))).toEqual(
      new Set(['3 0 3']),
    );
    expect(Math.min(...quietMs)).toBeGreaterThanOrEqual(30);
    // Polls that were missed are skipped, and the pace that is reached becomes the nominal one.
    expect(seen.source.intervalS).toBeGreaterThan(0.035);
  });

  test('DYN-200, from the documented bytes', async (context) => {
    const reply = hex('01 03 0C FF FF FB 2E 00 00 3A 98 00 00 07 92 F1 EE');
    const decimals = { 9: 2, 33: 1 };
    const { link, requests } = await modbusUnits(context, type, ({ raw, count, answer, send }) => {
      if (raw.equals(hex('01 03 00 00 00 06 C5 C8'))) send(reply);
      else send(answer((at) => (count === 6 ? reply.readUInt16BE(3 + 2 * at) : (decimals[at] ?? 0))));
    });
    const seen = await startSource({ ...link, format: 'dyn-200' });
    await expect.poll(() => seen.rows[0]).toEqual([-12.34, 1500]);
    decimals[9] = 3;
    await expect.poll(() => seen.rows.at(-1)).toEqual([-1.234, 1500]);
    await seen.source.stop();
    decimals[9] = 77;
    await expect.poll((await startSource({ ...link, format: 'dyn-200' })).line).toContain('is this a DYN-200?');
    expect(new Set(requests.map(({ code }) => code))).toEqual(new Set([3]));
  });

  test('stator blocks arrive with no loss though answers go missing', async (context) => {
    const ring = new StatorRing(1, 64);
    let frames = 0;
    const { link } = await modbusUnits(context, type, ({ answer, send }, number) => {
      if (number % 17 !== 0) send(answer((at) => ring.registers.readUInt16BE(2 * at)));
      if (number > 3 && frames < 40) ring.publish(countingFrame(40 * frames++, 40));
    });
    const seen = await startSource({ ...link, format: 'stator', fields: ['torque'], timeout: '200 ms' });
    await until(() => seen.rows.at(-1)?.[0] === 1599, 60_000);
    expect([seen.rows.flat(), seen.lostS]).toEqual([numbers(seen.rows[0][0], 1600), 0]);
    expect(seen.rows.length).toBeGreaterThan(1000);
  });
});

describe.for(RTU)('a bus over %s', (type) => {
  test.for(['refuses', 'ignores'])(
    'a unit that %s reads of other lengths is read after a timeout',
    async (manner, context) => {
      const { link } = await modbusUnits(context, type, ({ count, answer, refusal, send }, number) => {
        if (count === 1 && (number < 3 || number > 6)) send(answer());
        if (count !== 1 && manner === 'refuses') send(refusal(3));
      });
      const seen = await startSource({ ...link, registers: apart, timeout: '100 ms' });
      await until(() => seen.rows.length > 5);
      expect(kindsOf(seen)).toEqual(['1000,1010']);
    },
  );

  test('a dead unit is asked ever more rarely, the link stays open, and the unit is taken back', async (context) => {
    const dead = new Set([2]);
    const { link, requests } = await modbusUnits(
      context,
      type,
      ({ unit, answer, send }) => dead.has(unit) || send(answer()),
    );
    const unit = (unitId) => ({ ...link, unitId, registers: { torque: word(0) } });
    const { a, b, c } = await startSources({ a: unit(1), b: unit(2), c: unit(3) });
    const askedMs = () => requests.filter((request) => request.unit === 2).map(({ atMs }) => atMs);
    await until(() => askedMs().length >= 4);
    expect(askedMs()[3] - askedMs()[2]).toBeGreaterThanOrEqual(1000);
    expect(a.rows.length).toBeGreaterThan(10);
    expect(b.line()).toContain('no answer from unit 2');
    dead.clear();
    await until(() => b.rows.length > 0);
    expect([a, b, c].map(kindsOf)).toEqual([['1000'], ['2000'], ['3000']]);
    expect(a.source.status().reconnects).toBe(0);
  });

  test('an echo of the request, a stray byte and a damaged answer give no wrong value', async (context) => {
    const { link } = await modbusUnits(context, type, ({ raw, answer, send }, number) => {
      const before = [raw, Buffer.of(0), Buffer.of()][number % 3];
      send(Buffer.concat([before, number % 11 === 0 ? answer().fill(0x7f, 3, 4) : answer()]));
    });
    const seen = await startSource({ ...link, registers: apart, timeout: '100 ms' });
    await until(() => seen.rows.length > 20);
    expect(kindsOf(seen)).toEqual(['1000,1010']);
    expect(seen.source.status().failedPolls).toBeGreaterThan(0);
  });
});

test('timeouts do not reopen a serial port, and junk points to the baud rate', async (context) => {
  const { link } = await modbusUnits(context, 'modbus-rtu', ({ send }) => send(hex('F8 00 FE')));
  const { source, line } = await startSource({ ...link, registers: apart, timeout: '20 ms' });
  await until(() => source.status().failedPolls > 10);
  await expect.poll(line).toContain('bytes arrive but no answer from unit 1: check the baud rate');
  expect(source.status().reconnects).toBe(0);
});

test.for([
  ['a reset', ({ wire }) => wire.resetAndDestroy()],
  ['a close', ({ wire }) => wire.end()],
  ['a timeout, from a peer that never closes', () => {}],
  ['bytes of another protocol', ({ send }) => send('HTTP/1.1 400 Bad Request\r\n')],
  [
    'an answer of the wrong length',
    ({ raw, send }) => send(Buffer.of(raw[0], raw[1], 0, 0, 0, 7, 1, 3, 4, 0, 0, 0, 9)),
  ],
])('Modbus TCP makes a new connection after %s', async ([, misbehave], context) => {
  const { link, sockets } = await modbusUnits(context, 'modbus-tcp', (request, number) =>
    number === 3 ? misbehave(request) : request.send(request.answer()),
  );
  const seen = await startSource({ ...link, registers: apart, timeout: '300 ms' });
  await until(() => seen.rows.length > 5);
  expect([kindsOf(seen), sockets.length > 1]).toEqual([['1000,1010'], true]);
});

test('a transaction id is not used again after 256 requests', async (context) => {
  const { link, requests } = await modbusUnits(context, 'modbus-tcp');
  await startSource({ ...link, registers: apart, pollEvery: '1 ms', timeout: '20 s' });
  await until(() => requests.length > 300);
  expect(new Set(requests.map(({ raw }) => raw.readUInt16BE(0))).size).toBe(requests.length);
});

test.each([
  [RtuFraming, '01 03 02 04 D2 3A D9'],
  [TcpFraming, '00 01 00 00 00 05 01 03 02 04 D2'],
])('%o takes an answer cut at every byte, and survives any damage to it', async (Framing, text) => {
  const answer = hex(text);
  const read = (...chunks) => {
    const client = new ModbusClient(new Framing(), () => {});
    const reading = client.read(1, { table: 'holding', address: 0, count: 1 }, 60);
    try {
      for (const chunk of chunks) client.receive(chunk);
    } catch (error) {
      expect(error.message).toContain('not Modbus TCP');
    }
    client.close('closed');
    return reading.then(
      (registers) => registers.toString('hex'),
      ({ kind }) => kind,
    );
  };
  for (let cut = 0; cut <= answer.length; cut++) {
    expect(await read(answer.subarray(0, cut), answer.subarray(cut))).toBe('04d2');
  }
  const edits = fc.array(
    fc.tuple(fc.nat(answer.length), fc.nat(2), fc.array(fc.constantFrom(0, 1, 2, 3, 4, 0x83, 255), { maxLength: 3 })),
    { maxLength: 3 },
  );
  await fc.assert(
    fc.asyncProperty(edits, async (made) => {
      const damaged = made.reduce((bytes, [at, lost, added]) => bytes.toSpliced(at, lost, ...added), [...answer]);
      const value = Framing === RtuFraming ? '04d2' : '[\\da-f]{4}';
      expect(await read(Buffer.from(damaged))).toMatch(new RegExp(`^(${value}|closed|garbled|refused)$`));
    }),
    { numRuns: 2000 },
  );
});
