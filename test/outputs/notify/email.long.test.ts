import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { makeCertificates } from '../../support/certificates.js';
import { scratchFolder, until } from '../../support/processes.js';
import { rig } from '../rig.js';
import { startSmtp, startTarget } from './peers.js';

const email = (url, more) => ({ type: 'email', url, from: 'Mill <gw@plant.example>', to: 'a@plant.example', ...more });

test.for(['Gerüst\r\nBcc: x@plant.example <b>', '=?utf-8?q?forged?='])(
  'one plain mail goes to all, and the label %j stays text',
  async (label, context) => {
    const [smtp, plant] = [await startSmtp(context), rig()];
    const to = ['a@plant.example', 'b@plant.example'];
    await startTarget(plant, email(smtp.url, { to }), { top: { label } });
    plant.overload();
    const mail = await until(() => smtp.mails()[0]);
    const shown = `${label.replace('\r\n', '  ')} spindle.peak-torque`;
    expect(mail).toMatchObject({ recipients: to, type: 'text/plain', text: expect.stringContaining(`${shown}: Over`) });
    expect(mail.headers).toMatchObject({ subject: `[critical] mill: ${shown}`, from: 'Mill <gw@plant.example>' });
    expect(mail.headers.bcc).toBeUndefined();
  },
);

test('a full mailbox gets its mail later, also after a restart, and nobody gets it twice', async (context) => {
  const [smtp, plant] = [await startSmtp(context), rig()];
  const target = email(smtp.url, { to: ['a@plant.example', 'full@plant.example', 'gone@plant.example'] });
  const { notifier, after } = await startTarget(plant, target);
  plant.overload();
  await after();
  expect(notifier.health()).toMatchObject({ ok: false, detail: expect.stringContaining('452 4.2.2 Mailbox full') });
  expect(plant.logged()).toContain('refuses gone@plant.example (550 5.1.1 No such user)');
  await plant.close();

  const again = await startTarget(rig({ dataDir: plant.dataDir }), target);
  await until(() => smtp.mails().length > 1 && again.notifier.health().ok);
  expect(smtp.mails().map(({ recipients }) => recipients)).toEqual([['a@plant.example'], ['full@plant.example']]);
});

test('a mail that nobody takes is no success', async (context) => {
  const [smtp, plant] = [await startSmtp(context), rig()];
  const { notifier, after } = await startTarget(plant, email(smtp.url, { to: 'gone@plant.example' }));
  plant.overload();
  await after();
  expect(notifier.health()).toMatchObject({ ok: false, detail: expect.stringMatching(/550.*waiting: 1/) });
});

test('a login is sent only encrypted, and only to a server that is trusted', async (context) => {
  const { ca, server, stranger } = makeCertificates(context);
  const login = { username: 'gw', password: 'p4ss word' };
  async function outcome(settings) {
    const [smtp, plant] = [await startSmtp(context, { ...login, ...settings }), rig()];
    const { notifier, after } = await startTarget(
      plant,
      email(smtp.url, { ...login, ...('cert' in settings && { tls: { ca } }) }),
    );
    plant.overload();
    await after();
    const { ok, detail } = notifier.health();
    return ok ? until(() => smtp.mails()[0]) : { detail, sawLogin: smtp.sawLogin() };
  }
  expect(await outcome(server)).toMatchObject({ encrypted: true, signedIn: true });
  expect(await outcome({ ...server, smtps: true })).toMatchObject({ encrypted: true, signedIn: true });
  expect(await outcome({})).toEqual({ detail: expect.stringContaining('STARTTLS'), sawLogin: false });
  expect(await outcome(stranger)).toEqual({ detail: expect.stringContaining('tls.ca'), sawLogin: false });
});

test('a report is attached, and one that has been deleted holds up no other', async (context) => {
  const [smtp, plant] = [await startSmtp(context), rig()];
  const { notifier, after } = await startTarget(plant, email(smtp.url, { reports: 'only' }));
  const file = join(scratchFolder(), 'mill-2026-03-02.html');
  writeFileSync(file, '<p>325 kN·m</p>');
  plant.overload();
  plant.readings.emit('report', `${file}.gone`, '2026-03-01');
  plant.readings.emit('report', file, '2026-03-02');
  await after();
  await until(() => smtp.mails().length > 0);
  expect(smtp.mails()).toMatchObject([
    {
      headers: { subject: 'mill: condition report for 2026-03-02' },
      files: { 'mill-2026-03-02.html': '<p>325 kN·m</p>' },
    },
  ]);
  expect(notifier.health()).toMatchObject({ ok: false, detail: expect.stringContaining('2026-03-01" was given up') });
});
