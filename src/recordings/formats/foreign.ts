const SAVE_AS_CSV = 'save the sheet as CSV and use that';
const EXPORT = 'export it as CSV or ASCII text from the program that wrote it';

/** How a file starts, what it is and what to do about it. */
const SIGNATURES: [RegExp, string, string][] = [
  [/^PK.{28}(?:\[Content_Types\]|_rels\/|docProps\/|xl\/)/s, 'an Excel workbook', SAVE_AS_CSV],
  [/^PK.{28}mimetypeapplication\/vnd\.oasis/s, 'an OpenDocument workbook', SAVE_AS_CSV],
  [/^PK\p{Cc}{2}/u, 'a ZIP archive or a workbook', 'unpack it, or save the sheet as CSV'],
  [/^\xd0\xcf.\xe0/s, 'an Excel 97-2003 workbook', SAVE_AS_CSV],
  [/^TDS[mh]/, 'a LabVIEW TDMS file', 'export it as CSV or .lvm'],
  [/^(?:MDF {5}|UnFinMF)/, 'an ASAM MDF file', EXPORT],
  [/^MATLAB \d\.\d MAT/, 'a MATLAB file', EXPORT],
  [/^\x89HDF/, 'an HDF5 file', EXPORT],
  [/^\x93NUMPY/, 'a NumPy array', EXPORT],
  [/^PAR1\p{Cc}/u, 'a Parquet file', EXPORT],
  [/^SQLite format 3/, 'an SQLite database', "for the gateway's store use shaftwatch report; otherwise export CSV"],
  [/^RIFF.{4}WAVE/s, 'a WAV file', EXPORT],
  [/^%PDF-/, 'a PDF document', 'use the data file that it was made from'],
  [/^(?:\x89PNG|\xff\xd8\xff)/, 'a picture', 'use the data file that it was made from'],
  [/^(?:BZh\d1AY|\xfd7zXZ|\(\xb5\/\xfd|7z\xbc\xaf|Rar!)/, 'compressed, and not with gzip', 'unpack it first'],
  [/^.{257}ustar/s, 'a tar archive', 'unpack it first'],
  [/^\xff\xfe\0\0|^\0\0\xfe\xff/, 'UTF-32 text', 'save it as UTF-8'],
  [/^\s*<(?:\?xml|!doctype|html|table)/i, 'XML or HTML', EXPORT],
  [/^\s*(?:\[\s*)?\{\s*"/, 'JSON', 'convert it to CSV, with one row for each sample'],
];

/** What the file is and what to do, if it starts like a known format other than a text table. */
export function foreignFormat(head: Buffer): string | undefined {
  const start = head.toString('latin1', 0, 512);
  const found = SIGNATURES.find(([signature]) => signature.test(start));
  return found && `is ${found[1]}; ${found[2]}`;
}

/** What to say of a file that no format recognises. */
export function whyUnreadable(head: Buffer): string {
  return foreignFormat(head) ?? `is a binary file, not a text table; ${EXPORT}`;
}
