import { hostname } from 'node:os';
import { join } from 'node:path';
import type { ClientSession, NodeId, OPCUACertificateManager, OPCUAClient, UserIdentityInfo } from 'node-opcua';
import { withDeadline } from '../../runtime/deadline.js';
import { applicationUri, opcua } from '../../runtime/opcua-library.js';
import { isText } from '../channel-settings.js';
import { loginOf } from '../login.js';
import { readServerCertificate } from './server-certificate.js';
import { NODE_ID, type OpcUaSettings } from './settings.js';
import { type Reading, readingOf } from './values.js';

/** A PLC has few sessions to give, so one that we could not close should soon be free again. */
const SESSION_TIMEOUT_MS = 20_000;
const GOODBYE_MS = 300;
const NAMESPACE_ARRAY = 'i=2255';

export const ownCertificate = ({ rootDir }: OPCUACertificateManager): string =>
  join(rootDir, 'own/certs/shaftwatch.pem');

/** One connection to a server. It is never mended: after a failure a new one is built. */
export class Session {
  private readonly client: OPCUAClient;
  private session: ClientSession | undefined;
  private isClosed = false;
  /** `null` for a node whose namespace the server does not have. Undefined while they must be looked up. */
  private nodeIds: (NodeId | null)[] | undefined;

  constructor(
    private readonly settings: OpcUaSettings,
    certificates: OPCUACertificateManager,
  ) {
    const { security, serverCert } = settings;
    const certificateFile = ownCertificate(certificates);
    this.client = opcua.OPCUAClient.create({
      applicationName: 'shaftwatch',
      applicationUri: applicationUri(certificateFile, `urn:${hostname()}:shaftwatch:client`),
      clientCertificateManager: certificates,
      certificateFile,
      securityMode: opcua.MessageSecurityMode[security === 'none' ? 'None' : 'SignAndEncrypt'],
      securityPolicy: opcua.SecurityPolicy[security === 'none' ? 'None' : 'Basic256Sha256'],
      serverCertificate: serverCert === undefined ? undefined : readServerCertificate(serverCert, 'serverCert'),
      connectionStrategy: { maxRetry: 0 },
      // A server names itself as it likes, which need not be the name that reaches it.
      endpointMustExist: false,
      requestedSessionTimeout: SESSION_TIMEOUT_MS,
      keepSessionAlive: true,
    });
  }

  async open(): Promise<void> {
    const { username: userName, password = '' } = loginOf(this.settings);
    const { UserName, Anonymous } = opcua.UserTokenType;
    const identity: UserIdentityInfo = userName ? { type: UserName, userName, password } : { type: Anonymous };
    await this.client.connect(this.settings.url.url);
    this.session = await this.client.createSession(identity);
    if (this.isClosed) await this.close();
  }

  /** All nodes in one request, fresh from the device. */
  async read(): Promise<Reading[]> {
    const session = this.session as ClientSession;
    const nodeIds = this.nodeIds ?? (await this.lookUp(session));
    const asked = nodeIds.flatMap((nodeId) => (nodeId ? { nodeId, attributeId: opcua.AttributeIds.Value } : []));
    const answers = asked.length > 0 ? await session.read(asked, 0) : [];
    // A PLC that is loading its program may not have them yet, or may have moved them.
    const isUnknown = answers.some(({ statusCode }) => statusCode.name === 'BadNodeIdUnknown');
    this.nodeIds = isUnknown || asked.length < nodeIds.length ? undefined : nodeIds;
    let next = 0;
    return Object.values(this.settings.nodes).map((node, i) =>
      nodeIds[i]
        ? readingOf(answers[next++], isText(node))
        : { problem: 'is in a namespace that the server does not have' },
    );
  }

  async close(): Promise<void> {
    this.isClosed = true;
    if (this.session) await withDeadline(this.session.close(), GOODBYE_MS);
    await withDeadline(this.client.disconnect(), GOODBYE_MS);
  }

  private async lookUp(session: ClientSession): Promise<(NodeId | null)[]> {
    const { value } = await session.read({ nodeId: NAMESPACE_ARRAY, attributeId: opcua.AttributeIds.Value });
    const namespaces: string[] = value.value ?? [];
    return Object.values(this.settings.nodes).map(({ id }) => {
      const { index = '0', uri, name } = NODE_ID.exec(id)?.groups ?? {};
      const namespace = uri === undefined ? Number(index) : namespaces.indexOf(uri.replace(/%3B/gi, ';'));
      if (namespace < 0) return null;
      return name.startsWith('s=')
        ? new opcua.NodeId(opcua.NodeIdType.STRING, name.slice(2), namespace)
        : opcua.coerceNodeId(`ns=${namespace};${name}`);
    });
  }
}
