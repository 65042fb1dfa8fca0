/** The bytes of a binary stream that have not been judged yet. They never take more than a fixed room. */
export class HeldBytes {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  end = 0;

  /** `scan` must `drop` some of the bytes whenever the room is full. */
  constructor(
    room: number,
    private readonly scan: () => void,
  ) {
    this.bytes = new Uint8Array(room);
    this.view = new DataView(this.bytes.buffer);
  }

  add(bytes: Uint8Array): void {
    for (let from = 0; from < bytes.length; ) {
      const taken = Math.min(bytes.length - from, this.bytes.length - this.end);
      this.bytes.set(taken === bytes.length ? bytes : bytes.subarray(from, from + taken), this.end);
      this.end += taken;
      from += taken;
      this.scan();
    }
  }

  drop(count: number): void {
    if (count > 0) this.bytes.copyWithin(0, count, this.end);
    this.end -= count;
  }
}
