import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { UserError } from '../signal/user-error.js';
import { renderReport } from './page/page.js';
import type { Report } from './report.js';

/** A mistyped name must not put a report in the place of a recording or a configuration. */
export function checkReportName(flag: string, path: string): void {
  if (!/\.html?$/i.test(path)) throw new UserError(`${flag}: "${path}" must end in .html`);
}

/** The file appears whole or not at all. */
export async function writeReport(path: string, report: Report): Promise<void> {
  const draft = `${path}.partial`;
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(draft, renderReport(report));
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    throw new UserError(`${path} cannot be written: ${error.message}`);
  }
}
