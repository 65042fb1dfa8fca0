// What a tab holds while it stays open: node bench/open-tab.js URL [MINUTES]
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from 'playwright-core';
import { needProgram } from './support/processes.js';

const [url, minutes = 10] = process.argv.slice(2);
const browser = await chromium.launch({
  executablePath: needProgram('chromium'),
  args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'],
});
const page = await browser.newPage();
await page.goto(url);
const session = await page.context().newCDPSession(page);
for (let minute = 1; minute <= minutes; minute++) {
  await sleep(60_000);
  await session.send('HeapProfiler.collectGarbage');
  const { usedSize } = await session.send('Runtime.getHeapUsage');
  const { nodes, jsEventListeners } = await session.send('Memory.getDOMCounters');
  console.log(`${minute} min: heap ${(usedSize / 1e6).toFixed(2)} MB, ${nodes} nodes, ${jsEventListeners} listeners`);
}
await browser.close();
