import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext, type TlsOptions } from 'node:tls';
import type { HttpConfig } from '../config/http.js';
import { UserError } from '../signal/user-error.js';

function explained<T>(problem: string, attempt: () => T): T {
  try {
    return attempt();
  } catch (cause) {
    throw new UserError(`${problem} (${(cause as Error).message})`, { cause });
  }
}

function read(key: string, path: string): Buffer {
  return explained(`http.tls.${key}: ${path} cannot be read`, () => readFileSync(path));
}

function readCertificate(key: string, path: string): Buffer {
  const pem = read(key, path);
  explained(`http.tls.${key}: ${path} is not a PEM certificate`, () => new X509Certificate(pem.toString()));
  return pem;
}

export function tlsOptions({ cert, key, clientCa }: NonNullable<HttpConfig['tls']>): TlsOptions {
  const identity = { cert: readCertificate('cert', cert), key: read('key', key) };
  explained(`http.tls.key: ${key} is not the unencrypted PEM key of ${cert}`, () => createSecureContext(identity));
  if (clientCa === undefined) return identity;
  return { ...identity, ca: readCertificate('clientCa', clientCa), requestCert: true, rejectUnauthorized: true };
}
