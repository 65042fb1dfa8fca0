import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { type Attachment, createTransport, type NodemailerError, type SMTPTransportOptions } from 'nodemailer';
import { encodeWord } from 'nodemailer/lib/mime-funcs';
import type { EmailConfig } from '../../config/notify.js';
import { hostOfUrl } from '../../runtime/address.js';
import { readCertificates } from '../../runtime/certificates.js';
import { type Redact, redactor } from '../../runtime/secrets.js';
import type { Letter } from './letters.js';
import { type LeftOut, type Sender, SendFailure } from './sender.js';
import { oneLine } from './wording.js';

const LONGEST_REASON = 300;

const isPermanent = ({ responseCode = 0 }: NodemailerError): boolean => responseCode >= 500;

/** The library leaves ASCII alone, and a mail program would decode what looks like an encoded word of RFC 2047. */
const asSubject = (title: string): string => (title.includes('=?') ? encodeWord(title, 'B', 52) : title);

async function attachmentOf(file: string, signal: AbortSignal): Promise<Attachment> {
  const content = await readFile(file, { signal }).catch(({ code }: NodeJS.ErrnoException) => {
    throw new SendFailure(`${file} cannot be read: ${code}`, { isFinal: code === 'ENOENT' });
  });
  return { filename: basename(file), content, contentType: 'text/html; charset=utf-8' };
}

export class Mailer implements Sender {
  private readonly options: SMTPTransportOptions;
  private readonly redact: Redact;

  constructor(
    name: string,
    private readonly config: EmailConfig,
  ) {
    const { username, password, tls, startTls } = config;
    const { protocol, port } = new URL(config.url);
    const secure = protocol === 'smtps:';
    this.redact = redactor(password ? [password] : []);
    // Never the URL itself: its query would set any option of the library, such as a program to run.
    this.options = {
      host: hostOfUrl(config.url),
      port: Number(port) || (secure ? 465 : username ? 587 : 25),
      secure,
      requireTLS: username !== undefined || tls !== undefined,
      ignoreTLS: !startTls,
      tls: readCertificates(tls, `notify.${name}.tls`),
      ...(username && { auth: { user: username, pass: password } }),
    };
  }

  async send({ title, text, file, owedTo }: Letter, signal: AbortSignal): Promise<LeftOut[]> {
    const { from, to } = this.config;
    const attachments = file === undefined ? [] : [await attachmentOf(file, signal)];
    const envelope = { from: from.address, to: owedTo ?? to.map(({ address }) => address) };
    // RFC 3834: no out-of-office answers.
    const headers = { 'Auto-Submitted': 'auto-generated' };
    try {
      const mail = { from, to, envelope, subject: asSubject(title), text, attachments, headers, signal };
      const { rejectedErrors = [] } = await createTransport(this.options).sendMail(mail);
      return rejectedErrors.map((error) => ({
        address: String(error.recipient),
        answer: this.readable(error.response ?? error.message),
        isFinal: isPermanent(error),
      }));
    } catch (caught) {
      const error = caught as NodemailerError;
      const advice = /certificate/i.test(error.message) ? '; name its authority under tls.ca' : '';
      // A refused login or sender says nothing against this letter.
      const isFinal = isPermanent(error) && (error.command === 'RCPT TO' || error.code === 'EMESSAGE');
      throw new SendFailure(this.readable(error.message || String(error.code)) + advice, { isFinal });
    }
  }

  private readable(answer: string): string {
    return oneLine(this.redact(answer)).trim().slice(0, LONGEST_REASON);
  }
}
