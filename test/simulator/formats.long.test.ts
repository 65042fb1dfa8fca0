import { describe, expect, test } from 'vitest';
import { INSTRUMENTS } from '../../src/simulator/instruments/instruments.js';
import { ReversingMill } from '../../src/simulator/mill.js';
import { record } from '../../src/simulator/plant.js';
import { needProgram } from '../support/needs.js';
import { serialCable, startProcess } from '../support/processes.js';
import { polledThroughCable, simulate, summaryOnce, throughCable, throughTcp, writeRecording } from './rig.js';

/** Two passes, one in each direction. */
const SECONDS = 10;

/** Format, rate, the resolution of its torque in N·m, and whether it sends speed. */
const STREAMS = [
  ['lines', 1000, 0.1, true],
  ['stamped-lines', 1000, 0.1, true],
  ['stator', 1000, 0.1, true],
  ['dyn-200', 1000, 10, true],
  ['torquetrak-20k', 500, 25, true],
  ['datum-m425', 200, 3, true],
  ['datum-m425', 1000, 3, true],
  ['datum-m425', 4000, 3, true],
  ['hx711', 80, 0.1, false],
];

/** Link, format, the resolution of its torque in N·m, and whether it sends speed. */
const POLLED = [
  ['serial', 'magtrol', 1, true],
  ['serial', 'adam', 0.1, true],
  ['serial', 'himmelstein', 0.01, false],
  ['modbus-rtu', 'registers', 0.001, true],
  ['modbus-rtu', 'dyn-200', 0.001, true],
];

const steadyRecording = () => [writeRecording(Array(100).fill([-1234.25, 1500])), '--loop'];

async function expectSteady(gateway, resolutionNm, hasSpeed) {
  const { samples, torque, load } = await summaryOnce(gateway, 'recorded', ({ samples }) => samples.used >= 10);
  expect(samples.rejected).toBe(0);
  expect(Math.abs(torque.minNm + 1234.25)).toBeLessThan(resolutionNm);
  expect(torque.maxNm).toBe(torque.minNm);
  if (hasSpeed) expect(load.equivalentSpeedRpm).toBeCloseTo(1500, 6);
}

/** The summary must be that of the mill's first samples, with none left out. */
function expectMill({ samples, coveredS, torque, load }, rateHz, resolutionNm, hasSpeed) {
  const [torqueNm, speedRpm] = record(new ReversingMill({ rateHz }), samples.used / rateHz);
  const mean = (values, term) => values.reduce((sum, value) => sum + term(value), 0) / values.length;
  expect(samples.rejected).toBe(0);
  expect(coveredS).toBeCloseTo(samples.used / rateHz, 3);
  expect(Math.abs(torque.maxNm - Math.max(...torqueNm))).toBeLessThan(resolutionNm);
  expect(Math.abs(torque.minNm - Math.min(...torqueNm))).toBeLessThan(resolutionNm);
  expect(torque.rmsNm / Math.sqrt(mean(torqueNm, (value) => value ** 2))).toBeCloseTo(1, 4);
  if (hasSpeed) expect(load.revolutions / ((mean(speedRpm, Math.abs) * coveredS) / 60)).toBeCloseTo(1, 2);
}

describe('through a pseudo-terminal into the gateway', () => {
  test('no instrument is left out', () => {
    const tried = [
      ...STREAMS.map(([name]) => `stream ${name}`),
      ...POLLED.map(([link, name]) => `${link === 'serial' ? 'stream' : 'modbus'} ${name}`),
      'modbus stator',
    ];
    expect(new Set(tried)).toEqual(new Set(INSTRUMENTS.map(({ over, name }) => `${over} ${name}`)));
  });

  test.for(STREAMS)('%s at %i Hz brings every sample', async ([format, rateHz, ...expected], context) => {
    const args = ['--format', format, '--rate', `${rateHz}`, '--duration', `${SECONDS}s`, '--pace', 'max'];
    const { gateway, simulator } = await throughCable(context, args);
    expect(await simulator.exited).toBe(0);
    const summary = await summaryOnce(gateway, 'top', ({ samples }) => samples.used === SECONDS * rateHz);
    expectMill(summary, rateHz, ...expected);
  });

  // The gateway skips the frames from before its first answer, and on a starved machine that answer can come late.
  test('the stator ring brings every sample of 1000 Hz over Modbus RTU', { retry: 2 }, async (context) => {
    const gateway = await polledThroughCable(context, 'modbus-rtu', ['--format', 'stator']);
    expectMill(await summaryOnce(gateway, 'top', ({ coveredS }) => coveredS > 3), 1000, 0.1, true);
  });

  test.for(POLLED)('%s %s answers with the torque and its sign', async ([link, format, ...expected], context) => {
    const gateway = await polledThroughCable(context, link, [...steadyRecording(), '--format', format]);
    await expectSteady(gateway, ...expected);
  });
});

test.for(['modbus-tcp', 'modbus-rtu-over-tcp'])('the gateway reads a unit on %s', async (link) => {
  const { gateway } = await throughTcp(link, [...steadyRecording(), '--unit-id', '7']);
  await expectSteady(gateway, 0.001, true);
});

describe('mbpoll', () => {
  async function poll(context, args) {
    const mbpoll = startProcess(needProgram(context, 'mbpoll'), ['-1', '-0', '-B', '-o', '10', ...args]);
    await mbpoll.exited;
    return { ...mbpoll, values: [...mbpoll.stdout.matchAll(/^\[\d+\]:\s+(\S+)/gm)].map(([, value]) => Number(value)) };
  }

  test('reads floats over TCP, and may not write', async (context) => {
    const { port } = await simulate([...steadyRecording(), '--modbus-tcp', '0']);
    const read = () => poll(context, ['-p', `${port}`, '-t', '3:float', '-r', '0', '-c', '2', '127.0.0.1']);
    expect((await read()).values).toEqual([-1234.25, 1500]);
    expect((await poll(context, ['-p', `${port}`, '-r', '2', '127.0.0.1', '1'])).stderr).toMatch(/Illegal function/);
  });

  test('reads a DYN-200 over RTU', async (context) => {
    const { gatewayEnd, deviceEnd } = await serialCable(context);
    await simulate([...steadyRecording(), '--modbus-rtu', deviceEnd, '--format', 'dyn-200']);
    const line = ['-m', 'rtu', '-b', '38400', '-P', 'none', '-s', '2'];
    const { values } = await poll(context, [...line, '-t', '4:int', '-r', '0', '-c', '5', gatewayEnd]);
    const [torque, speed, powerW, , decimals] = values;
    expect([torque / 10 ** decimals, speed, powerW]).toEqual([-1234.25, 15_000, Math.round(1234.25 * 50 * Math.PI)]);
  });
});
