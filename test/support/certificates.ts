import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { needProgram } from './needs.js';
import { scratchFolder } from './processes.js';

/** Paths of a plant's own authority, a server and a client that it signed, and a stranger who signed his own. */
export function makeCertificates(context) {
  const openssl = needProgram(context, 'openssl');
  const folder = scratchFolder();
  const make = (name, ...more) => {
    const [cert, key] = [join(folder, `${name}.pem`), join(folder, `${name}.key`)];
    const newKey = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', key];
    execFileSync(openssl, ['req', '-x509', ...newKey, '-subj', `/CN=${name}`, '-out', cert, ...more], {
      stdio: 'pipe',
    });
    return { cert, key };
  };
  const authority = make('plant-ca');
  const signed = ['-CA', authority.cert, '-CAkey', authority.key, '-addext', 'basicConstraints=CA:FALSE'];
  const stranger = make('stranger');
  return {
    ca: authority.cert,
    server: make('server', ...signed, '-addext', 'subjectAltName=IP:127.0.0.1,DNS:localhost'),
    client: make('client', ...signed),
    stranger: { ...stranger, ca: stranger.cert },
  };
}
