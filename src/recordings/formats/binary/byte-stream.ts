/** Bytes that come in pieces of any size, taken in the sizes that their reader needs. */
export class ByteStream {
  /** How many bytes have been taken or skipped. */
  position = 0;
  private piece: Buffer = Buffer.alloc(0);

  constructor(private readonly pieces: AsyncIterator<Buffer, void>) {}

  /** Fills `into`, and returns the part that it filled: less only at the end. */
  async fill(into: Buffer): Promise<Buffer> {
    let filled = 0;
    while (filled < into.length && (await this.hasMore())) filled += this.advance(this.piece.copy(into, filled));
    return into.subarray(0, filled);
  }

  take(length: number): Promise<Buffer> {
    return this.fill(Buffer.allocUnsafe(length));
  }

  /** Returns whether the stream reaches that far. */
  async skipTo(position: number): Promise<boolean> {
    while (this.position < position && (await this.hasMore()))
      this.advance(Math.min(this.piece.length, position - this.position));
    return this.position >= position;
  }

  async close(): Promise<void> {
    await this.pieces.return?.();
  }

  private async hasMore(): Promise<boolean> {
    while (this.piece.length === 0) {
      const next = await this.pieces.next();
      if (next.done) return false;
      this.piece = next.value;
    }
    return true;
  }

  private advance(count: number): number {
    this.piece = this.piece.subarray(count);
    this.position += count;
    return count;
  }
}
