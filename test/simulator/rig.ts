/** The built `shaftwatch simulate`, read by the built gateway with the configuration that the simulator printed. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { parse } from 'yaml';
import { runGateway } from '../support/gateway.js';
import { scratchFolder, serialCable, shaftwatch, startShaftwatch, until } from '../support/processes.js';

/** `port` is that of a TCP link. */
export async function simulate(args) {
  const running = startShaftwatch(['simulate', ...args]);
  await until(() => /^Playing /m.test(running.stderr) || running.child.exitCode !== null);
  expect(running.stderr).toMatch(/^Playing /m);
  const port = Number(/:(\d+), from the moment/.exec(running.stderr)?.[1]);
  return Object.assign(running, { port });
}

export async function throughTcp(link, args, adjust = () => {}) {
  const simulator = await simulate([`--${link}`, '0', ...args]);
  const config = parse(await until(() => simulator.stdout));
  adjust(config);
  return { simulator, gateway: await runGateway(config) };
}

/** An instrument that is asked waits for its first request, so it starts first. */
export async function polledThroughCable(context, link, args) {
  const { gatewayEnd, deviceEnd } = await serialCable(context);
  const simulator = await simulate([`--${link}`, deviceEnd, ...args]);
  return runGateway(parse((await until(() => simulator.stdout)).replace('/dev/ttyUSB0', gatewayEnd)));
}

/** The gateway listens first, so that it gets the very first sample. */
export async function throughCable(context, args) {
  const { gatewayEnd, deviceEnd } = await serialCable(context);
  const all = ['--serial', deviceEnd, ...args];
  const printed = await shaftwatch(['simulate', ...all, '--print-config']);
  expect(printed.status, printed.stderr).toBe(0);
  const gateway = await runGateway(parse(printed.stdout.replace('/dev/ttyUSB0', gatewayEnd)));
  return { gateway, simulator: await simulate(all) };
}

/** A recording at 100 Hz, from rows of torque in N·m and speed in rpm. */
export function writeRecording(rows) {
  const file = join(scratchFolder(), 'recording.csv');
  const lines = rows.map((row, i) => [i / 100, ...row].join(','));
  writeFileSync(file, ['time [s],torque [Nm],speed [rpm]', ...lines, ''].join('\n'));
  return file;
}

/** The summary of a drive, once `isReady` holds for it. */
export const summaryOnce = (gateway, drive, isReady) =>
  until(async () => {
    const summary = await gateway.get(`/api/drives/${drive}`);
    return isReady(summary) && summary;
  });
