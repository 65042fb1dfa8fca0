/** hyparquet trusts the length of each run in a page, and a damaged one would make it fill memory for minutes. */
import type { PageHeader } from 'hyparquet';

/** Writers pad the last run of packed bits. */
const PADDING = 1 << 16;
const HAS_RUNS = /^RLE|_DICTIONARY$/;

/** Follows Parquet's hybrid of repeated and packed values, and throws at a run that is longer than the page. */
function checkHybrid(bytes: Buffer, bits: number, count: number): void {
  for (let at = 0, seen = 0; at < bytes.length && seen < count; ) {
    let header = 0;
    for (let weight = 1, more = true; more; weight *= 128) {
      more = bytes[at] >= 128;
      header += ((bytes[at++] ?? 0) & 127) * weight;
    }
    const isPacked = header % 2 === 1;
    const length = isPacked ? 4 * (header - 1) : header / 2;
    if (!(length <= count + PADDING)) throw new Error(`a run of ${length} values in a page of ${count}`);
    at += isPacked ? (length * bits) / 8 : Math.ceil(bits / 8);
    seen += length;
  }
}

/** `page` is unpacked. `defined` is the column's highest definition level. */
export function checkRuns(page: Buffer, header: PageHeader, defined: number, isBoolean: boolean): void {
  const { data_page_header: first, data_page_header_v2: second } = header;
  const { num_values: count = 0, encoding = '' } = (header.type === 'DATA_PAGE' ? first : second) ?? {};
  let [start, end] = [0, 0];
  if (header.type === 'DATA_PAGE_V2' && second) {
    if (!(second.num_nulls >= 0 && second.num_nulls <= count)) throw new Error('more nulls than values');
    start = second.repetition_levels_byte_length;
    end = start + second.definition_levels_byte_length;
  } else if (defined > 0) {
    [start, end] = [4, 4 + page.readUInt32LE(0)];
  }
  // The library reads on past the stated end of the levels, for as long as it lacks some.
  if (defined > 0) checkHybrid(page.subarray(start), 32 - Math.clz32(defined), count);
  if (!HAS_RUNS.test(encoding)) return;
  if (isBoolean || (second && encoding === 'RLE')) checkHybrid(page.subarray(end + 4), 1, count);
  else if (page[end] > 0) checkHybrid(page.subarray(end + 1), page[end], count);
}
