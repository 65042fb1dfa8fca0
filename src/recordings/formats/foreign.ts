const SAVE_AS_CSV = 'save it as .xlsx, or the sheet as CSV';
const EXPORT = 'export it as CSV or ASCII text from the program that wrote it';
const SAVE_AS_MAT = "load it in MATLAB, and save it again with save(NAME, '-v7')";
export const DECODE_BUS = 'decode it with its database (DBC), as CANalyzer and asammdf do, and save the signals as MDF';

/** How a file starts, what it is and what to do about it. */
const SIGNATURES: [RegExp, string, string][] = [
  [/^PK.{28}mimetypeapplication\/vnd\.oasis/s, 'an OpenDocument workbook', SAVE_AS_CSV],
  [/^\xd0\xcf.\xe0/s, 'an Excel 97-2003 workbook, or one with a password', SAVE_AS_CSV],
  [/^TDSh/, 'the index of a TDMS file', 'use the .tdms file beside it'],
  [/^MATLAB 7\.3 MAT/, 'a MAT 7.3 file, which is HDF5', SAVE_AS_MAT],
  [/^(?:.\0{3}.{3}\0.{3}\0{5}.\0{3}|\0\0.{2}\0.{3}\0.{3}\0{7}.)[A-Za-z]\w*\0/s, 'a MAT 4 file', SAVE_AS_MAT],
  [
    /^PDA\d.{0,32}\0|\0.*\bclk:[\d.]+\s.*\bstarttime:/s,
    "in iba's closed format",
    'export it as text or Parquet with ibaAnalyzer',
  ],
  [/^LOGG.\0{3}/s, 'a Vector BLF bus log', DECODE_BUS],
  [/^date [^\n]+\nbase (?:hex|dec) +timestamps/, 'a Vector ASC bus log', DECODE_BUS],
  [/^\(\d+\.\d+\) \w+ [\dA-F]{3,8}#/, 'a candump bus log', DECODE_BUS],
  [/^\|CF,\d,/, 'an imc FAMOS file', EXPORT],
  [/^MULTI_STREAM_FILE/, 'a Dewesoft file', 'export it as MDF 4, TDMS or text with DewesoftX'],
  [/^ARROW1\0/, 'an Arrow or Feather file', 'save it as Parquet'],
  [/^PARE\p{Cc}/u, 'an encrypted Parquet file', 'save it without encryption'],
  [/^(?:fLaC\0|OggS\0|riff\.\x91|FORM.{4}AIF)/s, 'a sound file other than WAV', 'save it as WAV'],
  [/^\x89HDF/, 'an HDF5 file', EXPORT],
  [/^\x93NUMPY/, 'a NumPy array', EXPORT],
  [/^SQLite format 3/, 'an SQLite database', "for the gateway's store use shaftwatch report; otherwise export CSV"],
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
  return foreignFormat(head) ?? `is a binary file, and of no format that is read; ${EXPORT}`;
}
