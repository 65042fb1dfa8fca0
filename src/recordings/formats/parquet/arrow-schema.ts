/** Arrow keeps in a schema of its own what Parquet cannot say: the unit of a duration, and notes on each column. */

const DURATION = 18;
const TIME_UNITS = ['s', 'ms', 'us', 'ns'];
const CONTINUATION = -1;

/** A table of a FlatBuffer. Its fields are numbered as in Arrow's Schema.fbs and Message.fbs. */
class FlatTable {
  constructor(
    private readonly bytes: Buffer,
    private readonly at: number,
  ) {}

  integer(field: number, width: number, otherwise: number): number {
    const at = this.placeOf(field);
    return at ? this.bytes.readUIntLE(at, width) : otherwise;
  }

  table(field: number): FlatTable | undefined {
    const at = this.target(this.placeOf(field));
    return at ? new FlatTable(this.bytes, at) : undefined;
  }

  text(field: number): string {
    const at = this.target(this.placeOf(field));
    return at ? this.bytes.toString('utf8', at + 4, at + 4 + Math.min(1000, this.bytes.readUInt32LE(at))) : '';
  }

  tables(field: number, most: number): FlatTable[] {
    const at = this.target(this.placeOf(field));
    const length = at ? Math.min(most, this.bytes.readUInt32LE(at)) : 0;
    return Array.from({ length }, (_, i) => new FlatTable(this.bytes, this.target(at + 4 + 4 * i)));
  }

  private placeOf(field: number): number {
    const index = this.at - this.bytes.readInt32LE(this.at);
    const offset = 4 + 2 * field < this.bytes.readUInt16LE(index) ? this.bytes.readUInt16LE(index + 4 + 2 * field) : 0;
    return offset && this.at + offset;
  }

  private target(at: number): number {
    return at && at + this.bytes.readUInt32LE(at);
  }
}

/** The unit of each column that has one, from the value of `ARROW:schema`. Throws a RangeError if that is damaged. */
export function arrowUnits(base64: string, columnCount: number): Map<string, string> {
  const framed = Buffer.from(base64, 'base64');
  const bytes = framed.subarray(framed.readInt32LE(0) === CONTINUATION ? 8 : 4);
  const units = new Map<string, string>();
  for (const field of new FlatTable(bytes, bytes.readUInt32LE(0)).table(2)?.tables(1, columnCount) ?? []) {
    const noted = field.tables(6, 100).find((note) => /^units?$/i.test(note.text(0)));
    const unit =
      field.integer(2, 1, 0) === DURATION ? TIME_UNITS[field.table(3)?.integer(0, 2, 1) ?? 1] : noted?.text(1);
    if (unit) units.set(field.text(0), unit);
  }
  return units;
}
