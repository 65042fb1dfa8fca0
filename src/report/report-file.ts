import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { UserError } from '../signal/user-error.js';
import { renderReport } from './page/page.js';
import type { Report } from './report.js';

/** A mistyped name must not put a report in the place of a recording or a configuration. */
export function checkReportName(flag: string, path: string): void {
  if (!/\.html?$/i.test(path)) throw new UserError(`${flag}: "${path}" must end in .html`);
}

export function writeReport(path: string, report: Report): void {
  writePage(path, [...renderReport(report)].join(''));
}

/** The file appears whole or not at all. */
export function writePage(path: string, page: string): void {
  const draft = `${path}.partial`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(draft, page);
    renameSync(draft, path);
  } catch (error) {
    if (existsSync(draft)) rmSync(draft);
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    throw new UserError(`${path} cannot be written: ${error.message}`);
  }
}
