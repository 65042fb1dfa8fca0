import { UserError } from '../../signal/user-error.js';
import type { Contents, RecordingFormat } from '../format.js';
import type { RecordingBytes } from '../open.js';
import type { OpenBinary } from './binary/file.js';
import { foreignFormat, whyUnreadable } from './foreign.js';
import { textFormat } from './text/text.js';

/** Its reader is loaded only when a file starts with `signature`. */
function binary(name: string, signature: RegExp, load: () => Promise<{ open: OpenBinary }>): RecordingFormat {
  return {
    name,
    recognises: (head) => signature.test(head.toString('latin1', 0, 128)) && !foreignFormat(head),
    async open(bytes, reading): Promise<Contents> {
      const [{ BinaryFile }, { open }] = await Promise.all([import('./binary/file.js'), load()]);
      return open(new BinaryFile(bytes.name, await bytes.seekable()), reading);
    },
  };
}

/** The first that recognises a file reads it. Text has no signature, so it comes last. */
export const RECORDING_FORMATS: RecordingFormat[] = [
  binary('tdms', /^TDSm.\0/s, () => import('./tdms/tdms.js')),
  binary('mdf4', /^(?:MDF {5}|UnFinMF ) ?[4-9]/, () => import('./mdf/mdf4.js')),
  binary('mdf3', /^(?:MDF {5}|UnFinMF ) ?[1-3]/, () => import('./mdf/mdf3.js')),
  binary('mat', /^.{124}(?:\0\p{Cc}IM|\p{Cc}\0MI)/su, () => import('./mat/mat.js')),
  binary('wav', /^(?:RIF[FX]|RF64|BW64).{4}WAVE/s, () => import('./wav.js')),
  binary('catman', /^[\x88-\x9f]\p{Cc}.{3}\0/su, () => import('./catman.js')),
  binary('xlsx', /^PK\p{Cc}{2}.\0/su, () => import('./xlsx/xlsx.js')),
  binary('parquet', /^PAR1[^\t\n\r -~]/, () => import('./parquet/parquet.js')),
  textFormat,
];

export function formatOf({ name, head }: RecordingBytes, formats = RECORDING_FORMATS): RecordingFormat {
  const format = formats.find((each) => each.recognises(head));
  if (!format) throw new UserError(`${name}: ${whyUnreadable(head)}`);
  return format;
}
