import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { SerialPort } from 'serialport';

export interface PortSeen {
  path: string;
  manufacturer: string | null;
  /** A name that stays the same after replugging. */
  stablePath: string | null;
}

const BY_ID = '/dev/serial/by-id';
const PORT_NAME = /^tty(?:USB|ACM|AMA|S|XRUSB|mxc)\d+$/;

const pathsIn = (folder: string): string[] =>
  existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [];

/** On Linux the library asks udevadm, which containers and small systems lack. */
export async function listPorts(): Promise<PortSeen[]> {
  const listed: { path: string; manufacturer?: string | undefined }[] = await SerialPort.list().catch(() =>
    pathsIn('/dev')
      .filter((path) => PORT_NAME.test(path.slice('/dev/'.length)))
      .map((path) => ({ path })),
  );
  const stablePaths = pathsIn(BY_ID).filter(existsSync);
  return listed.map(({ path, manufacturer }) => ({
    path,
    manufacturer: manufacturer ?? null,
    stablePath: stablePaths.find((stable) => realpathSync(stable) === path) ?? null,
  }));
}
