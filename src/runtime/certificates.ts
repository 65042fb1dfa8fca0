import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext, type TlsOptions } from 'node:tls';
import { UserError } from '../signal/user-error.js';

export interface Certificates {
  ca?: Buffer;
  cert?: Buffer;
  key?: Buffer;
}

type CertificateFiles = { [role in 'ca' | 'clientCa' | 'cert' | 'key']?: string | undefined };

/** Reads and checks the files at start, so that a wrong one is named then and not as a failed handshake later. */
export function readCertificates(files: CertificateFiles | undefined, section: string): Certificates {
  const read = (role: keyof CertificateFiles): Buffer | undefined => {
    const path = files?.[role];
    if (path === undefined) return undefined;
    // A private key that was pasted in must not be quoted as a path.
    if (path.includes('-----BEGIN'))
      throw new UserError(`${section}.${role}: give the name of a PEM file, not its text`);
    let pem: Buffer;
    try {
      pem = readFileSync(path);
    } catch (cause) {
      throw new UserError(`${section}.${role}: cannot read ${path} (${(cause as NodeJS.ErrnoException).code})`);
    }
    if (role !== 'key' && !isPemCertificate(pem)) {
      throw new UserError(`${section}.${role}: ${path} is not a certificate in PEM form`);
    }
    return pem;
  };
  const certificates = { ca: read('ca') ?? read('clientCa'), cert: read('cert'), key: read('key') };
  try {
    if (files) createSecureContext(certificates);
  } catch {
    throw new UserError(`${section}.key: ${files?.key} is not the key of ${files?.cert}, as PEM with no passphrase`);
  }
  return certificates;
}

function isPemCertificate(pem: Buffer): boolean {
  try {
    new X509Certificate(pem.toString());
    return true;
  } catch {
    return false;
  }
}

/** A server that has a `clientCa` lets in no client without a certificate from it. */
export function serverTlsOptions(files: CertificateFiles, section: string): TlsOptions {
  const certificates = readCertificates(files, section);
  return { ...certificates, requestCert: certificates.ca !== undefined, rejectUnauthorized: true };
}
