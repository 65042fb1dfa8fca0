import { needOpcUaPackage } from '../runtime/opcua-package.js';
import { protocolOf } from '../sources/protocols.js';
import type { Config } from './schema.js';

/**
 * Throws a UserError if this computer lacks a file or package that the gateway needs. It is no part of loading, since a
 * recording can be analysed with the plant's configuration on any computer.
 */
export function checkNeeds({ sources, opcuaServer }: Config): void {
  for (const [name, source] of Object.entries(sources)) protocolOf(source)?.checkNeeds(source, `sources.${name}`);
  if (opcuaServer) needOpcUaPackage('opcuaServer');
}
