/** Chromium, and a gateway with one drive for it to look at. */
import { chromium } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { runGateway, tcpInstrument } from '../support/gateway.js';
import { needProgram } from '../support/needs.js';
import { startShaftwatch, until } from '../support/processes.js';

const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** `requests` holds the address of everything that the page has asked for. A script error fails the test. */
export async function openPage(context, url, options = {}) {
  const browser = await chromium.launch({ executablePath: needProgram(context, 'chromium'), args: QUIET });
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, ...options });
  const [requests, errors] = [[], []];
  page.on('request', (request) => requests.push(request.url()));
  page.on('websocket', (socket) => requests.push(socket.url()));
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (message) => /Content Security Policy/i.test(message.text()) && errors.push(message.text()));
  onTestFinished(async () => {
    await browser.close();
    expect(errors).toEqual([]);
  });
  await page.goto(url);
  const button = (name, within = page) => within.getByRole('button', { name, exact: true });
  const [banner, dialog] = [page.getByLabel('Alarm banner'), page.getByRole('dialog')];
  return { page, requests, button, banner, dialog };
}

export const textOf = (locator) => expect.poll(async () => (await locator.innerText()).replace(/\s+/g, ' '));

export async function startDemo() {
  const demo = startShaftwatch(['demo', '--port', '0']);
  return (await until(() => /Dashboard: (\S+)/.exec(demo.stdout), 80_000))[1];
}

/** The spindle's peak rating is 325 kN·m. Set `signal.line` to change what the instrument sends. */
export async function startMill({ label = 'Stand F1', ...settings } = {}, options) {
  const instrument = await tcpInstrument({ rate: '200 Hz' });
  const signal = { line: '50,60' };
  const send = () => instrument.stream(() => signal.line, 200);
  const config = {
    sources: { stator: instrument.source },
    drives: {
      f1: {
        label,
        torque: { from: 'stator.torque', unit: 'kNm' },
        speed: { from: 'stator.speed', unit: 'rpm' },
        parts: { spindle: { model: 'voith R 390.8', angle: '4 deg' } },
      },
    },
    ...settings,
  };
  const silence = send();
  const gateway = await runGateway(config, options);
  return { gateway, config, signal, send, silence, overload: () => instrument.send('400,60\n') };
}
