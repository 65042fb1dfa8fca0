/** node-opcua itself. Only a thread may import this: it takes seconds to load. */
import { X509Certificate } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type * as OpcUa from 'node-opcua';
import { loadPackage } from './load-package.js';

export const opcua = loadPackage<typeof OpcUa>('node-opcua');

// It would write past the gateway's log. What matters of it arrives as errors.
opcua.setWarningLogger(() => {});
opcua.setErrorLogger(() => {});

/** The library's own would live in the user's home folder, and trust everyone. */
export async function certificatesIn(folder: string): Promise<OpcUa.OPCUACertificateManager> {
  // One gateway has this folder to itself, so a lock in it is left from a kill.
  for (const name of existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : [])
    if (/\.(?:lock|mutex)$/.test(name)) rmSync(join(folder, name), { recursive: true, force: true });
  const manager = new opcua.OPCUACertificateManager({
    rootFolder: folder,
    automaticallyAcceptUnknownCertificate: false,
  });
  await manager.initialize();
  // Each client or server that ends would otherwise close it for the next.
  manager.referenceCounter++;
  return manager;
}

/** Peers compare it with the certificate, so it stays what it was when that was made. */
export function applicationUri(certificateFile: string, forNew: string): string {
  if (!existsSync(certificateFile)) return forNew;
  return /URI:([^,]+)/.exec(new X509Certificate(readFileSync(certificateFile)).subjectAltName ?? '')?.[1] ?? forNew;
}
