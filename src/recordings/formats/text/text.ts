/** Tables of text, as loggers, spreadsheets and terminal programs write them. */
import { detectEncoding } from '../../../text/encoding.js';
import { type Choice, type Contents, NoRowsError, type RecordingFormat } from '../../format.js';
import type { Chunks, RecordingBytes } from '../../open.js';
import { TIME, TORQUE } from '../../row-block.js';
import { FILETIME } from '../../time/number-source.js';
import { foreignFormat } from '../foreign.js';
import { ALIGNED } from './cells.js';
import { LabviewSegments } from './labview-segments.js';
import { findLayout, type Layout } from './layout.js';
import { NumberColumn } from './number-column.js';
import type { Fields } from './odd-rows.js';
import { RowReader } from './row-reader.js';
import { passesOver, runsOfLines } from './runs.js';
import { CalendarReader, UnixTimeReader } from './stamp-readers.js';
import { statedStepS, statedTimeUnit } from './stated-time.js';
import { findWrapping, unwrapRun, type Wrapping } from './wrapped-rows.js';

const isTable = (contents: Contents | undefined): contents is Contents & Layout => !!contents && 'preamble' in contents;

/** A few control characters may be damage, and a logger that lost power may leave zeros at the end. */
function isText(head: Buffer): boolean {
  const { form, markLength } = detectEncoding(head);
  const body = head.subarray(markLength);
  const bytes = form === '8-bit' ? body : Buffer.from(new TextDecoder(form).decode(body));
  const start = bytes.toString('latin1', 0, 4096).replace(/(?<=\n[^\0\n]*)\0+$/, '');
  return (start.match(/[^\t\n\r\f -\xff]/g)?.length ?? 0) <= 2 + start.length / 50;
}

function stampsOf({ time }: Choice, { separator }: Layout): Fields['stamps'] {
  if (time.kind === 'stamp') {
    const { columns } = time;
    return { reader: new CalendarReader(time, columns.length > 1 ? separator : undefined), columns };
  }
  if (time.kind === 'step' || (time.epochS !== 0 && time.unit !== FILETIME)) return undefined;
  return { reader: new UnixTimeReader(time.first, time.unit.factor), columns: [time.column] };
}

export const textFormat: RecordingFormat<RecordingBytes> = {
  name: 'text',
  recognises: (head) => !foreignFormat(head) && isText(head),

  async open(bytes, reading, earlier): Promise<Contents> {
    const runs = runsOfLines(bytes);
    const { value: first } = await runs.next();
    if (!first) throw new NoRowsError(`${bytes.name}: is empty`);
    const wrapping = findWrapping(first);
    const head = unwrapRun(first, wrapping);
    const layout = findLayout(bytes.name, head, reading, {
      header: wrapping?.header,
      earlier: isTable(earlier) ? earlier : undefined,
    });
    const { preamble, labview } = layout;

    const nextPass = passesOver(bytes, first, runs);

    async function* unwrapped(pass: Chunks): Chunks {
      // Unwrapping may remember earlier lines, so each pass has its own.
      let own: Wrapping | undefined;
      for await (const run of pass) {
        own ??= wrapping && findWrapping(run);
        yield unwrapRun(run, own);
      }
    }

    return {
      ...layout,
      firstRowLine: preamble.length + 1,
      isSegmented: labview,
      timeUnit: statedTimeUnit(preamble),
      stepOf: ({ index }) => statedStepS(preamble, layout, index),
      read(choice, remarks): RowReader {
        const { time, measured } = choice;
        // Between aligned columns, a blank cell cannot be told from a missing one.
        const mayEndEarly = !!choice.mayEndEarly && layout.separator !== ALIGNED;
        const stamps = stampsOf(choice, layout);
        const numbers = measured.map((each, place) =>
          each && !(stamps && place === TIME) ? new NumberColumn(layout, each, reading, remarks) : undefined,
        );
        const torque = measured[TORQUE]?.column;
        const followsHeaders = labview && torque && time.kind === 'step' && reading.rateHz === undefined;
        const segments = followsHeaders ? new LabviewSegments(layout, torque.index, time.stepS) : undefined;
        return new RowReader(unwrapped(nextPass()), layout, { numbers, stamps, mayEndEarly }, remarks, segments);
      },
    };
  },
};
