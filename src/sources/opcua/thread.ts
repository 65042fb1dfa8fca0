/** The thread that all OPC UA sources share. */
import { join } from 'node:path';
import type { OPCUACertificateManager } from 'node-opcua';
import { certificatesIn } from '../../runtime/opcua-library.js';
import { serve } from '../../runtime/thread.js';
import { UserError } from '../../signal/user-error.js';
import { connectionAdvice } from '../links/tcp.js';
import { ownCertificate, Session } from './session.js';
import type { OpcUaSettings } from './settings.js';

const sessions = new Map<number, Session>();
let preparing: Promise<OPCUACertificateManager> | undefined;

/** The library's messages run over several lines, and hide the cause among them. */
function explained({ message }: Error, { security }: OpcUaSettings, certificate: string): UserError {
  const [code] = /\bE(?:CONN[A-Z]+|[A-Z]+UNREACH|NOTFOUND|AI_AGAIN|TIMEDOUT)\b/.exec(message) ?? [];
  const [status] = /\bBad[A-Z]\w+/.exec(message) ?? [];
  const cause = status ?? message.replace(/\s+/g, ' ').trim().slice(0, 200);
  if (code && code !== 'ECONNRESET') return new UserError(connectionAdvice({ name: code, code, message: cause }));
  if (/Access|Identity|user token/i.test(cause))
    return new UserError(`the server refuses the login (${cause}): check username and password`);
  const advice =
    security === 'none'
      ? 'check the address, and that the server allows security None'
      : `check serverCert, and that the server offers Basic256Sha256 and trusts ${certificate}`;
  return new UserError(`no session (${cause}): ${advice}`);
}

const jobs = {
  /** Answers once the library is loaded, and its key is made. */
  async prepare(dataDir: string): Promise<void> {
    preparing ??= certificatesIn(join(dataDir, 'opcua', 'client'));
    await preparing.catch((error: Error) => {
      preparing = undefined;
      throw new UserError(`cannot keep the gateway's certificate: ${error.message}`);
    });
  },

  async open(id: number, settings: OpcUaSettings): Promise<void> {
    const certificates = await (preparing as Promise<OPCUACertificateManager>);
    const session = new Session(settings, certificates);
    sessions.set(id, session);
    await session.open().catch((error) => {
      throw explained(error, settings, ownCertificate(certificates));
    });
  },

  read: (id: number) =>
    (sessions.get(id) as Session).read().catch(({ message }: Error) => {
      throw new UserError(`a read failed (${/\bBad[A-Z]\w+/.exec(message)?.[0] ?? 'the connection has ended'})`);
    }),

  async close(id: number): Promise<void> {
    const session = sessions.get(id);
    sessions.delete(id);
    await session?.close();
  },
};
export type ClientJobs = typeof jobs;
serve(jobs);
