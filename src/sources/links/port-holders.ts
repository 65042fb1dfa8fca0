/** Which other programs have a serial port open, as far as Linux tells: those of our own user, and any that lock it. */
import { lstat, readdir, readFile, readlink, realpath, stat } from 'node:fs/promises';

const OWNER_READS = 0o400;

interface OpenDevice {
  pid: string;
  link: string;
  device: string;
}

const or = <T>(work: Promise<T>, otherwise: T): Promise<T> => work.catch(() => otherwise);

/** Ports that open at the same time share one look. */
let looking: Promise<OpenDevice[]> | undefined;

async function openDevices(): Promise<OpenDevice[]> {
  const found: OpenDevice[] = [];
  const pids = (await readdir('/proc')).filter((name) => /^\d+$/.test(name) && Number(name) !== process.pid);
  const lookAt = async (pid: string): Promise<void> => {
    const links = (await or(readdir(`/proc/${pid}/fd`), [])).map((fd) => `/proc/${pid}/fd/${fd}`);
    const devices = await Promise.all(links.map((link) => or(readlink(link), '')));
    for (const [i, device] of devices.entries())
      if (device.startsWith('/dev/')) found.push({ pid, link: links[i], device });
  };
  await Promise.all(pids.map(lookAt));
  return found;
}

async function readers(device: string): Promise<string[]> {
  looking ??= openDevices().finally(() => {
    looking = undefined;
  });
  const open = await looking;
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

/** Such as `minicom (process 4711)`. Never rejects. */
export async function portHolders(path: string): Promise<string[]> {
  if (process.platform !== 'linux') return [];
  try {
    const device = await realpath(path);
    const pids = new Set((await Promise.all([readers(device), lockers(device)])).flat());
    const nameOf = async (pid: string): Promise<string> =>
      `${(await or(readFile(`/proc/${pid}/comm`, 'utf8'), 'a program')).trim()} (process ${pid})`;
    return await Promise.all([...pids].map(nameOf));
  } catch {
    return [];
  }
}
