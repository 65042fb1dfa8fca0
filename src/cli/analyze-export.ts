/** The tables of `analyze --export`. */
import { closeSync, mkdirSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ClosedCycles, Cycle } from '../analysis/rainflow-counter.js';
import type { DriveMonitor, MonitorListener } from '../drive/analysis/drive-monitor.js';
import { EVENT_COLUMNS, type LoadEvent } from '../messages/event.js';
import type { LoadBlock } from '../signal/block.js';
import { UserError } from '../signal/user-error.js';
import { type CsvValue, csvLine } from '../text/csv.js';

const BUFFERED_CHARACTERS = 1 << 16;

function writing<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new UserError(`--export: cannot write ${path}: ${(error as Error).message}`, { cause: error });
  }
}

/** Written as it grows, so that memory does not. */
class CsvFile {
  private readonly descriptor: number;
  private text: string;

  constructor(
    private readonly path: string,
    header: readonly string[],
  ) {
    this.descriptor = writing(path, () => openSync(path, 'w'));
    this.text = csvLine(header);
  }

  add(row: CsvValue[]): void {
    this.text += csvLine(row);
    if (this.text.length > BUFFERED_CHARACTERS) this.flush();
  }

  close(): void {
    this.flush();
    closeSync(this.descriptor);
  }

  private flush(): void {
    writing(this.path, () => writeFileSync(this.descriptor, this.text));
    this.text = '';
  }
}

/** Cycles and events are written as the monitor finds them, and the spectra at the end. */
export class CsvExport {
  private readonly cycles: CsvFile;
  private readonly events: CsvFile;
  readonly listener: MonitorListener = {
    onLoad: (block, closed) => this.addClosed(block, closed),
    onEvent: (event: LoadEvent) => this.events.add(EVENT_COLUMNS.map((key) => event[key])),
  };

  constructor(private readonly folder: string) {
    writing(folder, () => mkdirSync(folder, { recursive: true }));
    this.cycles = new CsvFile(join(folder, 'cycles.csv'), ['rangeNm', 'meanNm', 'count', 'fromNm', 'toNm', 'closedS']);
    this.events = new CsvFile(join(folder, 'events.csv'), EVENT_COLUMNS);
  }

  finish(monitor: DriveMonitor): void {
    for (const cycle of monitor.openCycles()) this.addCycle(cycle, null);
    this.cycles.close();
    this.events.close();

    const { torqueClasses, speedClasses, timeS } = monitor.loadSpectrum();
    this.write(
      'load-spectrum.csv',
      ['fromNm', 'toNm', 'timeS', 'revolutions'],
      torqueClasses.map((each) => [each.fromNm, each.toNm, each.timeS, each.revolutions]),
    );
    this.write(
      'torque-speed.csv',
      ['fromNm', 'toNm', 'fromRpm', 'toRpm', 'timeS'],
      filledCells(
        torqueClasses.map(torqueEdges),
        speedClasses.map(({ fromRpm, toRpm }) => [fromRpm, toRpm]),
        timeS,
      ),
    );
    const { rangeClasses, meanClasses, cycles } = monitor.rainflowMatrix();
    this.write(
      'rainflow-matrix.csv',
      ['rangeFromNm', 'rangeToNm', 'meanFromNm', 'meanToNm', 'cycles'],
      filledCells(rangeClasses.map(torqueEdges), meanClasses.map(torqueEdges), cycles),
    );
    const { spectrum, orders } = monitor.transients.vibration();
    const lines = spectrum?.amplitudeNm.map((amplitudeNm, i) => [i * spectrum.stepHz, amplitudeNm]);
    this.write('frequency-spectrum.csv', ['frequencyHz', 'amplitudeNm'], lines ?? []);
    const orderLines = orders?.amplitudeNm.map((amplitudeNm, i) => [i * orders.stepOrder, amplitudeNm]);
    this.write('order-spectrum.csv', ['order', 'amplitudeNm'], orderLines ?? []);
  }

  private addClosed({ timeS }: LoadBlock, { length, fromNm, toNm, count, sample }: ClosedCycles): void {
    for (let i = 0; i < length; i++)
      this.addCycle({ fromNm: fromNm[i], toNm: toNm[i], count: count[i] }, timeS[sample[i]]);
  }

  private addCycle({ fromNm, toNm, count }: Cycle, closedS: number | null): void {
    this.cycles.add([Math.abs(toNm - fromNm), (fromNm + toNm) / 2, count, fromNm, toNm, closedS]);
  }

  private write(name: string, header: string[], rows: number[][]): void {
    const file = new CsvFile(join(this.folder, name), header);
    for (const row of rows) file.add(row);
    file.close();
  }
}

function torqueEdges({ fromNm, toNm }: { fromNm: number; toNm: number }): number[] {
  return [fromNm, toNm];
}

/** A row for each cell of a matrix that holds anything, behind the edges of its two classes. */
function filledCells(rows: number[][], columns: number[][], amounts: number[][]): number[][] {
  return amounts.flatMap((row, i) =>
    row.flatMap((amount, j) => (amount > 0 ? [[...rows[i], ...columns[j], amount]] : [])),
  );
}
