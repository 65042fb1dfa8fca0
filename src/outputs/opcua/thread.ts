/** The OPC UA server's own thread, so that no client can hold up a sample. */

import { readdirSync, rmSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import type { OPCUAServer } from 'node-opcua';
import type { OpcUaServerConfig } from '../../config/opcua-server.js';
import { hostInUrl } from '../../runtime/address.js';
import { applicationUri, certificatesIn, opcua } from '../../runtime/opcua-library.js';
import { sameSecret } from '../../runtime/same-secret.js';
import { serve } from '../../runtime/thread.js';
import type { Snapshot } from '../figures.js';
import { Variables } from './variables.js';

const MOST_CLIENTS = 32;
/** The certificates of clients that are not trusted yet. Any stranger can add one. */
const MOST_REJECTED = 100;
const STALE_AFTER_MS = 5000;

let running: { server: OPCUAServer; variables: Variables; stale: NodeJS.Timeout } | undefined;

function dropOldRejected(folder: string): void {
  const files = readdirSync(folder).map((name) => join(folder, name));
  if (files.length <= MOST_REJECTED) return;
  const dated = files.map((file) => ({ file, timeMs: statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0 }));
  for (const { file } of dated.sort((a, b) => b.timeMs - a.timeMs).slice(MOST_REJECTED)) rmSync(file, { force: true });
}

async function createServer({ host, port, users }: OpcUaServerConfig, dataDir: string): Promise<OPCUAServer> {
  const certificates = await certificatesIn(join(dataDir, 'opcua', 'server'));
  const certificateFile = join(certificates.rootDir, 'own/certs/shaftwatch.pem');
  const isOpen = users.length === 0;
  if (!isOpen) setInterval(() => dropOldRejected(certificates.rejectedFolder), 10_000);
  return new opcua.OPCUAServer({
    host,
    port,
    hostname: /^[0.:]+$/.test(host) ? hostname() : hostInUrl(host),
    serverInfo: {
      applicationName: { text: 'shaftwatch' },
      applicationUri: applicationUri(certificateFile, `urn:${hostname()}:shaftwatch:server`),
      productUri: 'urn:shaftwatch',
    },
    buildInfo: { productName: 'shaftwatch', manufacturerName: 'shaftwatch' },
    serverCertificateManager: certificates,
    userCertificateManager: await certificatesIn(join(dataDir, 'opcua', 'users')),
    certificateFile,
    securityModes: [opcua.MessageSecurityMode[isOpen ? 'None' : 'SignAndEncrypt']],
    securityPolicies: [opcua.SecurityPolicy[isOpen ? 'None' : 'Basic256Sha256']],
    allowAnonymous: isOpen,
    userManager: {
      isValidUser: (name: string, password: string) =>
        users.some((user) => user.username === name && sameSecret(user.password, password)),
    },
    maxConnectionsPerEndpoint: MOST_CLIENTS,
    serverCapabilities: { maxSessions: MOST_CLIENTS },
  });
}

const jobs = {
  /** Builds the server. It listens only once it has figures. */
  async prepare(config: OpcUaServerConfig, gateway: string, dataDir: string): Promise<void> {
    const server = await createServer(config, dataDir);
    await server.initialize();
    const variables = new Variables(
      server.engine.addressSpace as NonNullable<typeof server.engine.addressSpace>,
      gateway,
    );
    running = { server, variables, stale: setTimeout(() => variables.showStale(), STALE_AFTER_MS) };
  },

  /** Gives the port. */
  async listen(): Promise<number> {
    await running?.server.start();
    return running?.server.endpoints[0].port ?? 0;
  },

  show(snapshot: Snapshot): { sessions: number; refused: number } {
    running?.variables.show(snapshot);
    running?.stale.refresh();
    return { sessions: running?.server.currentSessionCount ?? 0, refused: running?.server.rejectedSessionCount ?? 0 };
  },

  stop: async (): Promise<void> => running?.server.shutdown(0),
};
export type ServerJobs = typeof jobs;
serve(jobs);
