import { setImmediate as nextTurn } from 'node:timers/promises';
import type { StretchAnalysis } from '../messages/view.js';
import type { SampleSink } from '../recordings/read.js';
import type { Report } from '../report/report.js';
import { Refusal } from '../signal/user-error.js';
import type { Spool, Stretch } from './spool.js';

/** Whoever zooms quickly asks for many stretches and wants only the last. Two tabs can still be served at once. */
const MOST_AT_WORK = 2;
const MOST_KEPT = 8;

export interface Judged {
  analysis: Omit<StretchAnalysis, 'fromS' | 'toS'>;
  report: Report;
}

/** Does what `analyze` does, with the rows that `feed` gives. */
export type Judge = (feed: (sink: SampleSink) => Promise<void>) => Promise<Judged>;

export interface JudgedStretch extends Judged {
  analysis: StretchAnalysis;
}

/** Judges stretches of a recording, a block in each turn so that zooming goes on meanwhile, and keeps the latest. */
export class Stretches {
  private readonly whole: JudgedStretch;
  private readonly kept = new Map<string, Promise<JudgedStretch>>();
  private readonly atWork = new Set<object>();

  constructor(
    private readonly spool: Spool,
    whole: Judged,
    private readonly judge: Judge,
  ) {
    const [fromS, toS] = [spool.chunks[0].firstS, spool.chunks[spool.chunks.length - 1].lastS];
    this.whole = { ...whole, analysis: { fromS, toS, ...whole.analysis } };
  }

  async of(stretch: Stretch): Promise<JudgedStretch> {
    const { kept, whole } = this;
    if (stretch.fromS <= whole.analysis.fromS && stretch.toS >= this.spool.endS) return whole;
    const key = `${stretch.fromS} ${stretch.toS}`;
    const judged = kept.get(key) ?? this.work(stretch);
    kept.delete(key);
    kept.set(key, judged);
    if (kept.size > MOST_KEPT) kept.delete([...kept.keys()][0]);
    return judged.catch((error) => {
      kept.delete(key);
      throw error;
    });
  }

  private async work(stretch: Stretch): Promise<JudgedStretch> {
    const { atWork, spool } = this;
    atWork.add(stretch);
    if (atWork.size > MOST_AT_WORK) atWork.delete([...atWork][0]);
    let fromS: number | undefined;
    let toS = 0;
    const { analysis, report } = await this.judge(async (sink) => {
      for (const { samples, timeAt } of spool.rowsOf(stretch)) {
        fromS ??= timeAt(0);
        toS = timeAt(samples.count - 1);
        await sink(samples);
        await nextTurn();
        if (!atWork.has(stretch)) throw new Refusal('unavailable', 'Newer stretches were asked for meanwhile.');
      }
    }).finally(() => atWork.delete(stretch));
    if (fromS === undefined) throw new Refusal('unknown', 'No row lies in this stretch.');
    const subject = `${report.subject}, from ${Number(fromS.toFixed(9))} s to ${Number(toS.toFixed(9))} s`;
    const remark = 'This report covers only that stretch of the recording, and its times count from the start of it.';
    return {
      analysis: { fromS, toS, ...analysis },
      report: { ...report, subject, remarks: [remark, ...report.remarks] },
    };
  }
}
