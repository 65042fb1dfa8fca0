/** A thread that lasts for one report. It reads the store through a connection of its own, so it holds up no write. */

import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { serve } from '../runtime/thread.js';
import type { TimeSpan } from '../signal/time-span.js';
import { readingStore } from '../store/reader.js';
import { dayOf, fileNameOf, fileStem } from './calendar.js';
import { type PeriodReport, type ReportRequest, type ReportSubject, reportOfPeriod } from './of-period.js';
import { reportOfRun } from './of-run.js';
import { renderReport } from './page/page.js';
import { writeReport } from './report-file.js';

const DATED = /^(\d{4}-\d\d-\d\d)(-to-\d{4}-\d\d-\d\d)?\.html$/;

function reportOf(subject: ReportSubject, request: ReportRequest, nowMs: number): PeriodReport {
  return readingStore(subject.dataDir, (store) => reportOfPeriod(store, subject, request, nowMs));
}

export const reportJobs = {
  run(subject: ReportSubject, id: number, nowMs: number): string {
    return [...renderReport(readingStore(subject.dataDir, (store) => reportOfRun(store, subject, id, nowMs)))].join('');
  },

  page(subject: ReportSubject, request: ReportRequest, nowMs: number): { name: string; html: Uint8Array } {
    const report = reportOf(subject, request, nowMs);
    const html = new TextEncoder().encode([...renderReport(report)].join(''));
    return { name: fileNameOf(report.subject, report.span, request.drive), html };
  },

  /** Returns its path. Of this gateway's reports the newest `keep` stay; those that a wrong clock dated ahead go first. */
  file(subject: ReportSubject, period: TimeSpan, nowMs: number, folder: string, keep: number): string {
    const path = join(folder, fileNameOf(subject.gateway, period));
    writeReport(path, reportOf(subject, period, nowMs));
    const stem = fileStem(subject.gateway);
    const own = readdirSync(folder).filter((name) => name.startsWith(stem) && DATED.test(name.slice(stem.length)));
    const isAhead = (name: string): number => Number(name.slice(stem.length, stem.length + 10) > dayOf(nowMs));
    own.sort((a, b) => isAhead(b) - isAhead(a) || (a < b ? -1 : 1));
    for (const name of own.slice(0, -keep)) rmSync(join(folder, name));
    return path;
  },
};

export type ReportJobs = typeof reportJobs;
serve(reportJobs);
