/** Excel workbooks. Each sheet is a group. */
import type { ChannelSummary } from '../../../messages/recording.js';
import { UserError } from '../../../signal/user-error.js';
import { excerpt } from '../../../text/excerpt.js';
import type { Choice, Column, Contents, Rows } from '../../format.js';
import type { Read } from '../../open.js';
import type { Reading } from '../../options.js';
import type { RowBlock } from '../../row-block.js';
import { surveyRows } from '../../survey.js';
import { ByteStream } from '../binary/byte-stream.js';
import { distinctNames } from '../binary/channel.js';
import type { BinaryFile, OpenBinary } from '../binary/file.js';
import { type Table, Tables } from '../binary/tables.js';
import { textFormat } from '../text/text.js';
import { linesOf } from './sheet.js';
import { readWorkbook, type Workbook } from './workbook.js';

/** A sheet that is open as text. */
interface OpenSheet {
  contents: Contents;
  close(): Promise<void>;
}

/** Undefined for a sheet with no table, such as one of prose. */
async function openSheet(
  file: BinaryFile,
  workbook: Workbook,
  place: number,
  reading: Reading,
  advance = (_: number): void => {},
): Promise<OpenSheet | undefined> {
  const { name, entry } = workbook.sheets[place];
  const stream = new ByteStream(linesOf(file, workbook, entry, reading.decimalMark ?? '.', advance));
  let damage: unknown;
  // The text is only ever read forwards.
  const read: Read = (into) =>
    stream.fill(into).catch((error) => {
      damage = error;
      throw error;
    });
  try {
    const text = { name: `${file.name}, sheet ${excerpt(name)}`, head: Buffer.alloc(0), read };
    const contents = await textFormat.open(text, { ...reading, separator: '\t' }, undefined);
    return { contents, close: () => stream.close() };
  } catch (error) {
    await stream.close();
    if (error === damage || !(error instanceof UserError)) throw error;
    return undefined;
  }
}

/** The same choice among a sheet's own columns, which count from `first` in the workbook. */
function within({ columns }: Contents, first: number, { time, measured, ...rest }: Choice): Choice {
  const own = ({ index }: Column): Column => columns[index - first];
  const moved = <T extends { column: Column }>(each: T): T => ({ ...each, column: own(each.column) });
  const stamped = time.kind === 'stamp' ? { ...time, columns: time.columns.map(own) } : time;
  return {
    ...rest,
    time: stamped.kind === 'step' ? stamped : moved(stamped),
    measured: measured.map((each) => each && moved(each)),
  };
}

export const open: OpenBinary = async (file, reading) => {
  const workbook = await readWorkbook(file);
  const distinct = distinctNames();
  const found: { place: number; first: number; table: Table }[] = [];
  let columnCount = 0;

  // Each sheet is opened again when it is read, so that a workbook of many takes no more memory than one.
  for (const [place, { name: group }] of workbook.sheets.entries()) {
    const sheet = await openSheet(file, workbook, place, reading);
    if (!sheet) continue;
    await sheet.close();
    const { contents } = sheet;
    const first = columnCount;
    const columns = contents.columns.map((column): Column => {
      const name = distinct(column.name || `Column ${column.index + 1}`, `${group}/`);
      return { ...column, index: first + column.index, name, group, heading: `${group}/${name}` };
    });
    columnCount += columns.length;
    file.checkChannels(columnCount);
    const steps = contents.columns.map(contents.stepOf);
    const read: Table['read'] = (choice, remarks, advance) => {
      let rows: Rows | undefined;
      return {
        get origin(): Rows['origin'] {
          return rows?.origin;
        },
        get skippedLines(): number | undefined {
          return rows?.skippedLines;
        },
        async *blocks(): AsyncGenerator<RowBlock> {
          const { contents, close } = (await openSheet(file, workbook, place, reading, advance)) as OpenSheet;
          file.warnings.push(...(contents.warnings ?? []));
          try {
            rows = contents.read(within(contents, first, choice), remarks);
            yield* rows.blocks();
          } finally {
            await close();
          }
        },
      };
    };
    const { timeUnit, firstRowLine } = contents;
    found.push({
      place,
      first,
      table: { columns, timeUnit, firstRowLine, stepOf: ({ index }) => steps[index - first], read },
    });
  }
  if (found.length === 0)
    throw file.refusal(
      'has no sheet with a table of numbers. If they come from formulas, open it in Excel and save it, to store their values',
    );

  async function survey(): Promise<ChannelSummary[]> {
    const summaries: ChannelSummary[] = [];
    for (const [i, { place, first, table }] of found.entries()) {
      const advance = (share: number): void => file.bytes.advance((i + share) / found.length);
      const { contents, close } = (await openSheet(file, workbook, place, reading, advance)) as OpenSheet;
      for (const summary of await surveyRows(contents, { ...reading, time: undefined }, file.warnings).finally(close)) {
        const { name, group = null } = table.columns[summary.column - 1];
        summaries.push({ ...summary, column: first + summary.column, name, group });
      }
    }
    return summaries;
  }

  return new Tables(
    file,
    found.map(({ table }) => table),
    reading,
    survey,
  );
};
