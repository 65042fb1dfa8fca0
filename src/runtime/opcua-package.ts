/** node-opcua is large, so it is an optional peer: only those who use OPC UA install it. */
import { createRequire } from 'node:module';
import { UserError } from '../signal/user-error.js';

/** Later releases need Node 22. */
export const OPCUA_PACKAGE = 'node-opcua@2.182.2';

/** Finds it, and does not load it. `key` is the place in the configuration that needs it. */
export function needOpcUaPackage(key: string): void {
  try {
    createRequire(import.meta.url).resolve('node-opcua');
  } catch {
    throw new UserError(
      `${key}: OPC UA needs the package node-opcua, which is not installed. Run "npm install ${OPCUA_PACKAGE}" where shaftwatch is installed, with --global if shaftwatch is global. For Docker, build with --build-arg OPCUA=true.`,
    );
  }
}
