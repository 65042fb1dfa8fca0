import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { runGateway, tcpInstrument } from '../../support/gateway.js';
import { needPython } from '../../support/needs.js';
import { freePort, serialCable, startProcess, until } from '../../support/processes.js';
import { startSources } from '../rig.js';

const SERVER = fileURLToPath(new URL('pymodbus-server.py', import.meta.url));

/** The link's keys, and a way to start the server behind it. */
async function pymodbus(context, kind) {
  const python = needPython(context, 'pymodbus.server.async_io', 'serial_asyncio');
  const cable = kind === 'rtu' && (await serialCable(context));
  const port = await freePort();
  const place = cable ? { path: cable.gatewayEnd, baudRate: 115_200 } : { host: '127.0.0.1', port };
  return {
    link: { type: `modbus-${kind}`, ...place, pollEvery: '10 ms' },
    start: () => startProcess(python, [SERVER, kind, cable ? cable.deviceEnd : String(port)]),
  };
}

describe.for(['tcp', 'rtu', 'rtu-over-tcp'])('pymodbus over %s', (kind) => {
  test('every type in every byte order, "no value" codes, status masks and a wrong address', async (context) => {
    const { link, start } = await pymodbus(context, kind);
    start();
    const offsets = { int16: 0, uint16: 1, int32: 2, uint32: 4, float32: 6 };
    const kinds = ['ABCD', 'CDAB', 'BADC', 'DCBA'].flatMap((order, i) =>
      Object.entries(offsets).map(([type, at]) => [type + order, { table: 'input', address: 8 * i + at, type, order }]),
    );
    const scaled = { address: 2, type: 'int16', scale: 0.5, offset: -100 };
    const { first, second } = await startSources({
      first: { ...link, registers: Object.fromEntries(kinds) },
      second: {
        ...link,
        unitId: 2,
        registers: {
          number: { address: 0, type: 'int16', noValue: -32_768 },
          bits: { address: 0, type: 'int16', noValue: [0x7fff, 0x8000] },
          valid: { ...scaled, status: { address: 1, mask: 0x0003, good: 1 } },
          invalid: { ...scaled, status: { address: 1, mask: 0x0100, good: 0 } },
          absent: { address: 900, type: 'int16' },
        },
      },
    });
    await until(() => first.rows.length > 2 && second.rows.length > 2);
    expect(first.rows.at(-1)).toEqual(Array(4).fill([-12_345, 54_321, -123_456_789, 3_987_654_321, -1234.625]).flat());
    expect(second.rows.at(-1)).toEqual(['missing', 'missing', 7.5, 'missing', 'missing']);
    expect(second.line()).toContain('unit 2 refuses holding register 900 with exception 2; there is no such address');
  });

  test('the built gateway finds a PLC that starts late, and again after it restarts', async (context) => {
    const { link, start } = await pymodbus(context, kind);
    const stator = await tcpInstrument();
    const speed = { from: 'plc.speed', unit: 'rpm' };
    const parts = { spindle: { model: 'voith R 390.8', angle: '4 deg' } };
    const registers = {
      torque: { address: 0, type: 'float32', order: 'ABCD' },
      speed: { address: 2, type: 'int32', order: 'CDAB', scale: 0.1 },
    };
    const gateway = await runGateway({
      sources: { stator: stator.source, plc: { ...link, unitId: 1, registers } },
      drives: {
        polled: { torque: { from: 'plc.torque', unit: 'kNm' }, speed, parts },
        streamed: { torque: { from: 'stator.torque', unit: 'kNm' }, speed, parts },
      },
    });
    stator.stream(() => '40,0');
    const used = async () => (await gateway.get('/api/drives/polled')).samples.used;
    const server = start();
    await until(async () => (await used()) >= 20);
    await server.stop();
    await until(
      async () => (await gateway.get('/api/sources')).find(({ source }) => source === 'plc').lastGoodAgeS > 2,
    );
    await expect
      .poll(() => gateway.get('/api/alarms'))
      .toContainEqual(expect.objectContaining({ drive: 'polled', alarm: 'signal.lost', active: true }));
    const before = await used();
    start();
    await until(async () => (await used()) >= before + 20);

    // 40 kN·m at 60 rpm and 4° is the worked example of the catalogue's formula.
    for (const drive of ['polled', 'streamed']) {
      const { torque, parts: rated } = await gateway.get(`/api/drives/${drive}`);
      expect([torque.minNm, torque.maxNm]).toEqual([40_000, 40_000]);
      expect(rated[0].bearingLife.lifeH).toBeCloseTo(350_554, 0);
    }
    expect((await gateway.get('/api/drives/polled')).gapS).toBeGreaterThan(1.9);
  });
});
