// What the live trace costs a browser, by the kind of signal: node bench/live-trace.js
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from 'playwright-core';
import { plantOf, startGateway } from './support/gateway.js';
import { startInstruments } from './support/instruments.js';
import { atEnd, needProgram, tidily } from './support/processes.js';

const RATE_HZ = 1000;
const WATCHED_S = 8;
const sine = (frequencyHz) => (timeS) => 100_000 * Math.sin(2 * Math.PI * frequencyHz * timeS);
const SIGNALS = { 'sine of 0.05 Hz': sine(0.05), 'sine of 5 Hz': sine(5), 'sine of 18 Hz': sine(18) };

await tidily(async () => {
  const instruments = await startInstruments(Object.keys(SIGNALS).length);
  const plant = plantOf(instruments, 'lines');
  for (const source of Object.values(plant.sources)) source.rate = `${RATE_HZ} Hz`;
  const gateway = await startGateway(plant);
  const { url } = gateway;
  const startMs = performance.now();
  let sent = 0;
  const timer = setInterval(() => {
    const times = [];
    for (; sent < ((performance.now() - startMs) * RATE_HZ) / 1000; sent++) times.push(sent / RATE_HZ);
    for (const [i, torqueAt] of Object.values(SIGNALS).entries())
      instruments[i].socket?.write(times.map((timeS) => `${torqueAt(timeS).toFixed(1)},60\n`).join(''));
  }, 20);
  atEnd(() => clearInterval(timer));
  // The trace must be full.
  await sleep(60_000);

  const browser = await chromium.launch({
    executablePath: needProgram('chromium'),
    args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'],
  });
  atEnd(() => browser.close());
  const session = await browser.newBrowserCDPSession();
  const cpuS = async () =>
    (await session.send('SystemInfo.getProcessInfo')).processInfo.reduce((sum, { cpuTime }) => sum + cpuTime, 0);
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  await page.addInitScript(() => {
    const { clearRect } = CanvasRenderingContext2D.prototype;
    window.drawn = 0;
    CanvasRenderingContext2D.prototype.clearRect = function (...area) {
      if (this.canvas === document.querySelector('canvas')) window.drawn++;
      clearRect.apply(this, area);
    };
  });
  const drawn = () => page.evaluate(() => window.drawn);
  // A browser that has just started is busy with itself.
  await page.goto(`${url}/#/drives/d0`);
  await sleep(20_000);
  for (const [i, name] of Object.keys(SIGNALS).entries()) {
    await page.goto(`${url}/#/drives/d${i}`);
    await sleep(4000);
    const [framesBefore, beforeS] = [await drawn(), await cpuS()];
    await sleep(1000 * WATCHED_S);
    const [frames, usedS] = [(await drawn()) - framesBefore, (await cpuS()) - beforeS];
    if (frames === 0) throw new Error(`nothing was drawn: ${await page.innerText('body')}\n${gateway.printed}`);
    console.log(`${name}: ${((1000 * usedS) / frames).toFixed(1)} ms of CPU for each of ${frames} frames`);
  }
});
