import { appendFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runGateway, tcpInstrument, writeConfig } from '../../support/gateway.js';
import { needProgram, needPython } from '../../support/needs.js';
import { freePort, shaftwatch, startProcess, until } from '../../support/processes.js';
import { PEAK_NM, standConfig } from '../stand.js';

const WRITE_WITH_PYMODBUS = `
import sys
from pymodbus.client import ModbusTcpClient
plc = ModbusTcpClient("127.0.0.1", port=int(sys.argv[1]), timeout=30)
print(plc.write_register(0, 1, slave=7).exception_code, plc.read_input_registers(1, 2, slave=7).registers)`;

test('mbpoll reads the figures, never a stale one, and a reload moves no pinned drive', async (context) => {
  const [mbpoll, python, port] = [needProgram(context, 'mbpoll'), needPython(context, 'pymodbus'), await freePort()];
  async function read(address, count, type = '4', at = port) {
    const flags = `-1 -0 -B -o 10 -p ${at} -t ${type} -r ${address} -c ${count} 127.0.0.1`;
    const poll = startProcess(mbpoll, flags.split(' '));
    await poll.exited;
    return Array.from(poll.stdout.matchAll(/^\[\d+\]:\s+(\S+)/gm), ([, value]) => Number(value));
  }
  const floats = (address) => read(address, 4, '4:float');
  const instrument = await tcpInstrument();
  const config = { modbusServer: { port, drives: ['top'] }, ...standConfig(instrument) };
  const gateway = await runGateway(config);
  expect([await read(3, 1, '3:float'), await floats(102)]).toEqual([[1234.5], Array(4).fill(Number.NaN)]);

  // Whole periods in each write, so that the mean is exact however the seconds fall.
  const timer = setInterval(() => instrument.write('-59000,60\n-61000,60\n'.repeat(25)), 50);
  context.onTestFinished(() => clearInterval(timer));
  const [torqueNm, peakNm, speedRpm, lifeH] = await until(async () => {
    const figures = await floats(102);
    return figures.every(Number.isFinite) && figures[3] > 0 && figures;
  });
  expect([Math.round(torqueNm / 200), peakNm, speedRpm]).toEqual([-300, 61_000, 60]);
  const { bearingLife } = (await gateway.get('/api/drives/top')).parts[0];
  expect(lifeH / bearingLife.remainingH).toBeCloseTo(1, 1);

  const [heartbeat] = await read(0, 1);
  instrument.write(`${PEAK_NM},60\n`);
  await until(async () => (await read(100, 2)).join() === '1,4');
  clearInterval(timer);
  await until(async () => (await read(100, 2)).join() === '0,4');
  expect(await floats(102)).toEqual(Array(4).fill(Number.NaN));
  expect((await read(0, 1))[0]).toBeGreaterThan(heartbeat);

  const drives = { first: config.drives.top, ...config.drives };
  const reload = async (modbusServer) => {
    writeConfig({ ...config, drives, modbusServer }, gateway.folder);
    expect((await gateway.post('/api/reload')).json.needsRestart).toEqual([]);
  };
  await reload({ port, drives: ['top', 'first'] });
  await until(async () => (await read(2, 1))[0] === 2);
  expect(await read(101, 1)).toEqual([4]);
  const writer = startProcess(python, ['-c', WRITE_WITH_PYMODBUS, port]);
  await writer.exited;
  expect(writer.stdout).toBe('1 [1, 2]\n');

  await reload({ port: instrument.source.port });
  const { components } = await gateway.get('/healthz');
  expect(components.find(({ name }) => name === 'modbusServer')).toMatchObject({
    ok: false,
    detail: expect.stringContaining('another program uses this port'),
  });
  await reload({ port });
  expect(await read(121, 1)).toEqual([4]);
});

test("validate gives the map in the file's order, and wants an allow list beyond loopback", async () => {
  const { sources } = standConfig(await tcpInstrument());
  function fileWith(modbusServer) {
    const file = writeConfig({ sources, modbusServer });
    const drive = '{ torque: { from: stator.torque, unit: Nm } }';
    appendFileSync(file, `drives: { b: ${drive}, 10: ${drive}, "2": ${drive} }\n`);
    return file;
  }
  const { modbusMap } = JSON.parse((await shaftwatch(['validate', '--json', fileWith({})])).stdout);
  expect(modbusMap[0]).toEqual({ address: 0, type: 'uint16', drive: null, name: 'heartbeat' });
  expect(modbusMap.filter(({ name }) => name === 'peakNm')).toEqual(
    ['b', '10', '2'].map((drive, n) => ({ address: 104 + 20 * n, type: 'float32', drive, name: 'peakNm' })),
  );
  const { stdout } = await shaftwatch(['validate', fileWith({ drives: ['2', 'b'] })]);
  expect(stdout).toMatch(/ 128 +float32 +b\.remainingLifeH\n\n.*leaves out 10/);
  const open = await shaftwatch(['validate', fileWith({ host: '0.0.0.0' })]);
  expect(open).toMatchObject({ status: 2, stderr: expect.stringMatching(/modbusServer\.host: .* allow/) });
});
