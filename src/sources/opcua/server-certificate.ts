import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { UserError } from '../../signal/user-error.js';

/** As DER. `key` is its place in the configuration. */
export function readServerCertificate(path: string, key: string): Buffer {
  try {
    return new X509Certificate(readFileSync(path)).raw;
  } catch (cause) {
    const { syscall, code } = cause as NodeJS.ErrnoException;
    throw new UserError(
      syscall ? `${key}: cannot read ${path} (${code})` : `${key}: ${path} is not a certificate in DER or PEM form`,
    );
  }
}
