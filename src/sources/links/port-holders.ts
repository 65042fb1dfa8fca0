/** Which other programs have a serial port open, as far as Linux tells: those of our own user, and any that lock it. */
import { lstat, readdir, readFile, readlink, realpath, stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';

const OWNER_READS = 0o400;
/** A process that hangs in the kernel can hold up the look, and must not keep the port shut. */
const LOOK_FOR_MS = 2000;

export interface Holder {
  pid: string;
  name: string;
}

interface OpenDevice {
  pid: string;
  link: string;
  device: string;
}

const or = <T>(work: Promise<T>, otherwise: T): Promise<T> => work.catch(() => otherwise);

/** Ports that open at the same time share one look. */
let looking: Promise<OpenDevice[]> | undefined;

async function openDevices(among?: string[]): Promise<OpenDevice[]> {
  const found: OpenDevice[] = [];
  const pids = among ?? (await readdir('/proc')).filter((name) => /^\d+$/.test(name));
  const lookAt = async (pid: string): Promise<void> => {
    const links = (await or(readdir(`/proc/${pid}/fd`), [])).map((fd) => `/proc/${pid}/fd/${fd}`);
    const devices = await Promise.all(links.map((link) => or(readlink(link), '')));
    for (const [i, device] of devices.entries())
      if (device.startsWith('/dev/')) found.push({ pid, link: links[i], device });
  };
  await Promise.all(pids.map(lookAt));
  return found;
}

function allOpenDevices(): Promise<OpenDevice[]> {
  looking ??= openDevices().finally(() => {
    looking = undefined;
  });
  return looking;
}

async function readers(device: string, among?: string[]): Promise<string[]> {
  const look = among ? openDevices(among) : allOpenDevices();
  const open = await Promise.race([look, sleep(LOOK_FOR_MS, [], { ref: false })]);
  // A program that makes a pseudo-terminal, such as socat, keeps our end open too, and does not read it.
  const makers = device.startsWith('/dev/pts/') ? open.filter((other) => other.device.endsWith('/ptmx')) : [];
  const holders = open.filter((other) => other.device === device && !makers.some(({ pid }) => pid === other.pid));
  const modes = await Promise.all(holders.map(({ link }) => or(lstat(link), undefined)));
  return holders.filter((_, i) => (modes[i]?.mode ?? 0) & OWNER_READS).map(({ pid }) => pid);
}

/** A line of /proc/locks: `1: FLOCK ADVISORY WRITE 4711 00:05:93 0 EOF`, with the file system's numbers and the inode. */
async function lockers(device: string): Promise<string[]> {
  const [{ dev, ino }, locks] = await Promise.all([stat(device), or(readFile('/proc/locks', 'latin1'), '')]);
  const [major, minor] = [(dev >> 8) & 0xfff, (dev & 0xff) | ((dev >> 12) & 0xfff00)];
  const place = [major, minor].map((number) => number.toString(16).padStart(2, '0')).join(':');
  return [...locks.matchAll(new RegExp(`^\\d+: FLOCK +\\w+ +\\w+ +([1-9]\\d*) ${place}:${ino} `, 'gm'))].map(
    ([, pid]) => pid,
  );
}

/** Never rejects. A look at every process takes a tenth of a second, so `among` may name those worth another. */
export async function portHolders(path: string, among?: Holder[]): Promise<Holder[]> {
  if (process.platform !== 'linux') return [];
  try {
    const device = await realpath(path);
    const known = among?.map(({ pid }) => pid);
    const pids = new Set((await Promise.all([readers(device, known), lockers(device)])).flat());
    pids.delete(String(process.pid));
    const named = async (pid: string): Promise<Holder> => ({
      pid,
      name: (await or(readFile(`/proc/${pid}/comm`, 'utf8'), 'a program')).trim(),
    });
    return await Promise.all([...pids].map(named));
  } catch {
    return [];
  }
}
