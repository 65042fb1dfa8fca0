import { chromium } from 'playwright-core';
import { atEnd, needProgram } from './processes.js';

/** Real pages: every other one shows the overview, and the rest a drive's live trace. */
export async function openDashboards(url, count) {
  if (count === 0) return;
  const args = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];
  const browser = await chromium.launch({ executablePath: needProgram('chromium'), args });
  atEnd(() => browser.close());
  for (let i = 0; i < count; i++) {
    const page = await browser.newPage();
    await page.goto(new URL(i % 2 === 0 ? '/' : `/#/drives/d${i}`, url).href);
  }
}
