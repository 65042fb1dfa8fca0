import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { needProgram, needPython } from '../support/needs.js';
import { scratchFolder, startProcess } from '../support/processes.js';

/** asyncua in a process of its own. Call it with the name and arguments of a method of peer.py. */
export function startPeer(context) {
  const python = process.env.SHAFTWATCH_ASYNCUA_PYTHON ?? needPython(context, 'asyncua');
  const peer = startProcess(python, [fileURLToPath(new URL('peer.py', import.meta.url))]);
  const answers = createInterface(peer.child.stdout)[Symbol.asyncIterator]();
  return async (...call) => {
    peer.child.stdin.write(`${JSON.stringify(call)}\n`);
    const { value } = await answers.next();
    const { result, error } = value ? JSON.parse(value) : { error: peer.stderr };
    if (error) throw new Error(error);
    return result;
  };
}

/** A self-signed certificate with what OPC UA demands of one. */
export function peerCertificate(context) {
  const [cert, key] = ['peer.der', 'key.pem'].map((name) => join(scratchFolder(), name));
  const extensions = [
    'subjectAltName=URI:urn:peer,IP:127.0.0.1',
    'keyUsage=digitalSignature,nonRepudiation,keyEncipherment,dataEncipherment,keyCertSign',
    'extendedKeyUsage=serverAuth,clientAuth',
    'basicConstraints=CA:FALSE',
  ].flatMap((extension) => ['-addext', extension]);
  const files = ['-keyout', key, '-out', cert, '-outform', 'DER'];
  const request = ['req', '-x509', '-newkey', 'rsa:2048', '-nodes', '-subj', '/CN=peer', ...files, ...extensions];
  execFileSync(needProgram(context, 'openssl'), request, { stdio: 'pipe' });
  return { cert, key };
}
