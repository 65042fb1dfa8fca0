import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SerialPort } from 'serialport';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { runGateway, tcpInstrument } from '../../support/gateway.js';
import { need } from '../../support/needs.js';
import { freePort, scratchFolder, until } from '../../support/processes.js';
import { loadOf, serialDevice, startSource, tcpDevice } from '../rig.js';

const lines = { fields: ['torque', 'speed'], rate: '1000 Hz' };
const isOpen = ({ source }) => !['connecting', 'disconnected'].includes(source.status().state);

describe('serial', () => {
  test('a port that is absent, plugged in, unplugged in mid-line and plugged in again', async (context) => {
    // Listing ports needs udevadm, which small systems lack.
    const list = vi.spyOn(SerialPort, 'list');
    const folder = scratchFolder();
    const seen = await startSource({ type: 'serial', path: join(folder, 'gateway-tty'), baudRate: 9600, ...lines });
    await expect.poll(seen.line).toContain('there is no such port');
    for (const round of [1, 2, 3]) {
      const device = await serialDevice(context, folder);
      await until(() => isOpen(seen));
      device.port.write(`0,60\n${round}00,60\n${round}00,60\n900,6`);
      await until(() => seen.source.status().bytes.received === 24 * round);
      await device.unplug();
      await expect.poll(() => seen.source.status()).toMatchObject({ state: 'disconnected', ok: false });
    }
    expect(seen.rows).toEqual([100, 100, 200, 200, 300, 300].map((torque) => [torque, 60]));
    expect([seen.source.status().reconnects, list.mock.calls]).toEqual([2, []]);
  });

  test('a busy port is named as such, and taken once it is free', async (context) => {
    const { link } = await serialDevice(context);
    const holder = new SerialPort(link);
    await once(holder, 'open');
    const seen = await startSource({ type: 'serial', ...link, ...lines });
    await expect.poll(seen.line).toContain('the port is busy');
    holder.close();
    await until(() => isOpen(seen));
  });

  test('a file is not a port', async () => {
    const seen = await startSource({ type: 'serial', path: scratchFolder(), baudRate: 9600, ...lines });
    await expect.poll(seen.line).toContain('not a serial port');
  });

  test('a port that falls silent with no word is opened anew', async (context) => {
    const { link, port } = await serialDevice(context);
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    onTestFinished(() => vi.useRealTimers());
    const seen = await startSource({ type: 'serial', ...link, ...lines });
    await until(() => isOpen(seen));
    vi.advanceTimersByTime(10_000);
    expect(seen.line()).toBe('no byte for 10 s; trying again');
    await until(() => isOpen(seen));
    port.write('\n5,6\n');
    await expect.poll(() => seen.rows).toEqual([[5, 6]]);
  });
});

describe('TCP', () => {
  test('a device that is off at first, then closes, then resets, is read each time', async () => {
    const port = await freePort();
    const seen = await startSource({ type: 'tcp', host: '127.0.0.1', port, ...lines });
    await expect.poll(seen.line).toContain('the connection was refused');
    const { sockets } = await tcpDevice((socket, count) => socket.write(`\n${count},60\n900,6`), port);
    for (const [i, ending] of ['end', 'resetAndDestroy'].entries()) {
      await until(() => seen.rows.length > i);
      sockets[i][ending]();
    }
    await expect.poll(() => seen.rows.flat()).toEqual([1, 60, 2, 60, 3, 60]);
  });

  test('a polled instrument that does not answer is asked again', async () => {
    const { link, sockets } = await tcpDevice();
    const seen = await startSource({ type: 'tcp', ...link, format: 'magtrol', timeout: '20 ms' });
    await expect.poll(seen.line).toContain('no answer to "OD"');
    sockets[0].on('data', () => sockets[0].write('S 1725T22.60R\r\n'));
    await expect.poll(() => loadOf(seen)[0]).toEqual([22.6, 1725]);
  });
});

describe('the status line', () => {
  test.each([
    ['', 'silent', 'connected, but no byte for'],
    ['\xf8\x80\x00\xfe', 'unreadable', 'bytes arrive but no lines: check the baud rate'],
    ['\xf8\x80\x00\xfe\n', 'unreadable', 'bytes arrive but no lines: check the baud rate'],
    ['9000abc,60\n', 'unreadable', 'the line "9000abc,60" has no number in field 1'],
    ['1,2,3\n', 'unreadable', 'the line "1,2,3" has 3 fields, not 2'],
    ['-1,-1\n', 'unreadable', 'samples arrive but are rejected: torque has no value'],
    ['5,60\nNaN,60\n', 'receiving', /^receiving [\d.]+ samples\/s, \d+ rejected, 0 lost; .*"NaN,60" has no number/],
  ])('of a device that sends %j', async (text, state, line) => {
    const { link } = await tcpDevice((socket) => {
      const timer = setInterval(() => socket.write(text, 'latin1'), 5);
      onTestFinished(() => clearInterval(timer));
    });
    const { source } = await startSource({ type: 'tcp', ...link, ...lines, noValue: -1, silenceLimit: '0.3 s' });
    const expected = { state, ok: state === 'receiving', line: expect.stringMatching(line) };
    await expect.poll(() => source.status()).toMatchObject(expected);
  });

  test.each(['stator', 'dyn-200', 'torquetrak-20k'])('of %s that gets text points to the settings', async (format) => {
    const instrument = await tcpInstrument();
    instrument.stream(() => '5,60');
    const { host, port } = instrument.source;
    const { line } = await startSource({ type: 'tcp', host, port, format });
    await expect.poll(line).toMatch(/^bytes arrive but no \w+: check the baud rate and the format/);
  });
});

test('200 MB with no line end add no load and no memory, and the next line counts', async (context) => {
  need(context, process.platform === 'linux', 'memory is read from /proc');
  const { link, sockets } = await tcpDevice();
  const gateway = await runGateway({
    sources: { stator: { type: 'tcp', ...link, ...lines } },
    drives: { f1: { torque: { from: 'stator.torque', unit: 'Nm' } } },
  });
  const peakMb = () => /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${gateway.child.pid}/status`, 'utf8'))[1] / 1024;
  const socket = await until(() => sockets[0]);
  const beforeMb = peakMb();
  const megabyte = Buffer.alloc(1e6, '7');
  for (let sent = 0; sent < 200; sent++) await new Promise((resolve) => socket.write(megabyte, resolve));
  await expect.poll(async () => JSON.stringify(await gateway.get('/healthz'))).toContain('bytes arrive but no lines');
  socket.write(',60\n5,60\n');
  await expect.poll(() => gateway.get('/api/drives/f1')).toMatchObject({ samples: { used: 1 }, torque: { maxNm: 5 } });
  expect(peakMb() - beforeMb).toBeLessThan(50);
});
