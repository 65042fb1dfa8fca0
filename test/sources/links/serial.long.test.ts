/** A serial port among other programs, and its modem lines. */
import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runGateway } from '../../support/gateway.js';
import { needProgram } from '../../support/needs.js';
import { scratchFolder, startProcess, until } from '../../support/processes.js';
import { serialDevice, startSource } from '../rig.js';

const lines = { type: 'serial', fields: ['torque', 'speed'], rate: '10 Hz' };
const isOpen = ({ source }) => !['connecting', 'disconnected'].includes(source.status().state);

/** Exclusive mode does not hold against root, so root tries as the user nobody. */
function strangerOpens(path) {
  const device = realpathSync(path);
  chmodSync(device, 0o666);
  const user = process.getuid() === 0 ? { uid: 65_534, gid: 65_534 } : {};
  return spawnSync('sh', ['-c', ': <"$0"', device], {
    ...user,
    cwd: '/',
    encoding: 'utf8',
    env: { LC_ALL: 'C', PATH: '/bin' },
  });
}

test('no other program can open the port while it is read, and any can afterwards', async (context) => {
  const { link, port } = await serialDevice(context);
  const seen = await startSource({ ...lines, ...link });
  await until(() => isOpen(seen));
  expect(strangerOpens(link.path).stderr).toContain('busy');
  port.write('\n6150,80\n');
  await expect.poll(() => seen.rows).toEqual([[6150, 80]]);
  await seen.source.stop();
  await expect.poll(() => strangerOpens(link.path).status).toBe(0);
});

test('a program that was reading first is named, and waited for', async (context) => {
  const { link, port } = await serialDevice(context);
  const cat = startProcess('cat', [link.path]);
  await until(() => port.write('x') !== undefined && cat.stdout);
  const seen = await startSource({ ...lines, ...link });
  await expect.poll(seen.line).toContain(`the port is busy: cat (process ${cat.child.pid})`);
  await cat.stop();
  await until(() => isOpen(seen));
});

test('a program that only locks the port is named too', async (context) => {
  const { link } = await serialDevice(context);
  // Open for writing alone, it shows only among the locks.
  const script =
    'import fcntl, sys; port = open(sys.argv[1], "wb"); fcntl.flock(port, fcntl.LOCK_EX); print("locked", flush=True); input()';
  const locker = startProcess(needProgram(context, 'python3'), ['-c', script, link.path]);
  await until(() => locker.stdout.includes('locked'));
  const seen = await startSource({ ...lines, ...link });
  await expect.poll(seen.line).toContain(`(process ${locker.child.pid})`);
});

test('what arrives during warmUp is no load', async (context) => {
  const { link, port } = await serialDevice(context);
  const seen = await startSource({ ...lines, ...link, warmUp: '2 s' });
  await until(() => strangerOpens(link.path).status !== 0);
  port.write('\n9999,1\n');
  await until(() => isOpen(seen));
  port.write('\n5,6\n');
  await expect.poll(() => seen.rows).toEqual([[5, 6]]);
});

/** A pseudo-terminal has no modem lines, so the calls that would set them are noted on their way to the system. */
const NOTE_MODEM_LINES = `
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <asm/ioctls.h>
enum { DTR = 0x002, RTS = 0x004 };
int ioctl(int fd, unsigned long request, int *bits) {
  if (request == TIOCMSET) {
    FILE *notes = fopen(getenv("MODEM_NOTES"), "a");
    fprintf(notes, "dtr %d rts %d\\n", !!(*bits & DTR), !!(*bits & RTS));
    fclose(notes);
  }
  return ((int (*)(int, unsigned long, int *))dlsym(RTLD_NEXT, "ioctl"))(fd, request, bits);
}`;

test('dtr and rts are set at every open, and a port without them is still read', async (context) => {
  const folder = scratchFolder();
  const [library, notes] = [join(folder, 'modem.so'), join(folder, 'notes')];
  execFileSync(needProgram(context, 'gcc'), ['-shared', '-fPIC', '-xc', '-o', library, '-'], {
    input: NOTE_MODEM_LINES,
  });
  writeFileSync(notes, '');
  let device = await serialDevice(context);
  const gateway = await runGateway(
    {
      logLevel: 'warn',
      sources: { bench: { ...lines, ...device.link, dtr: false, rts: true } },
      drives: { motor: { torque: { from: 'bench.torque', unit: 'Nm' } } },
    },
    { env: { LD_PRELOAD: library, MODEM_NOTES: notes } },
  );
  await expect.poll(() => readFileSync(notes, 'utf8')).toBe('dtr 0 rts 1\n');
  await device.unplug();
  device = await serialDevice(context, device.folder);
  await expect.poll(() => readFileSync(notes, 'utf8')).toBe('dtr 0 rts 1\n'.repeat(2));
  await until(async () => {
    device.port.write('5,6\n');
    return (await gateway.get('/api/drives/motor')).samples.used > 0;
  });
  expect(gateway.stderr).toContain('no DTR and RTS');
  await gateway.stop();
  expect(strangerOpens(device.link.path).status).toBe(0);
});
