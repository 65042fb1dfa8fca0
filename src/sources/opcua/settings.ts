import { z } from 'zod';
import { filePath } from '../../settings/fields.js';
import type { ServerAddress } from '../../settings/server.js';
import { channelsSchema, numberOrText, scalingKeys } from '../channel-settings.js';
import type { SettingsOf } from '../decoder.js';
import { pollEvery } from '../formats/settings.js';
import { loginKeys, serverUrl } from '../login.js';

/** OPC 10000-6, 5.3.1.10 and 11: a namespace by its index or URI, then a number, text, GUID or Base64. */
export const NODE_ID =
  /^(?:ns=(?<index>\d{1,5});|nsu=(?<uri>[^;]+);)?(?<name>i=\d{1,10}|s=.+|g=[\dA-Fa-f]{8}(?:-[\dA-Fa-f]{4}){3}-[\dA-Fa-f]{12}|b=[\w+/=]+)$/;

const nodeSchema = z.strictObject({
  id: z
    .string()
    .max(1024)
    .regex(NODE_ID, {
      error: ({ input }) => `"${input}" is not a node id; write one such as "nsu=urn:plc;s=Torque" or "ns=3;i=1001"`,
    })
    .describe('Such as "nsu=urn:plc;s=Torque". Prefer nsu= to ns=, whose number may change with the PLC\'s program'),
  type: numberOrText,
  ...scalingKeys,
});

function withPort(address: ServerAddress): ServerAddress {
  const url = new URL(address.url);
  url.port ||= '4840';
  return { ...address, url: url.href };
}

export const opcUaKeys = {
  url: serverUrl('opc.tcp').transform(withPort).describe('The server, such as opc.tcp://plc:4840'),
  security: z
    .enum(['encrypt', 'none'])
    .default('encrypt')
    .describe('encrypt is Basic256Sha256 with SignAndEncrypt, and needs serverCert'),
  serverCert: filePath.optional().describe("The server's own certificate, as DER or PEM. No other is trusted"),
  ...loginKeys,
  pollEvery: pollEvery('100 ms'),
  nodes: channelsSchema(nodeSchema, 'torque: { id: "nsu=urn:plc;s=Torque" }'),
};
export type OpcUaSettings = SettingsOf<typeof opcUaKeys>;
