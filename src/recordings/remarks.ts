/** Troubles that may come on any number of lines. Each kind is told once, with its first line and its count. */
export class Remarks {
  private readonly kinds = new Map<string, { line: number; message: string; count: number }>();

  constructor(private readonly file: string) {}

  add(kind: string, line: number, message: () => string): void {
    const known = this.kinds.get(kind);
    if (known) known.count++;
    else this.kinds.set(kind, { line, message: message(), count: 1 });
  }

  warnings(): string[] {
    return [...this.kinds.values()]
      .sort((a, b) => a.line - b.line)
      .map(
        ({ line, message, count }) => `${this.file}:${line}: ${message}${count > 1 ? ` (${count} lines in all)` : ''}`,
      );
  }
}
