import { useLayoutEffect, useReducer } from 'preact/hooks';

/** A value that components can follow. */
export class Cell<T> {
  private readonly listeners = new Set<() => void>();

  constructor(private current: T) {}

  get value(): T {
    return this.current;
  }

  /** Always tells the listeners, so it also serves for a value that was changed in place. */
  set(value: T): void {
    this.current = value;
    for (const listener of [...this.listeners]) listener();
  }

  follow(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }
}

export function useCell<T>(cell: Cell<T>): T {
  const [, renderAgain] = useReducer((count: number) => count + 1, 0);
  useLayoutEffect(() => cell.follow(() => renderAgain(undefined)), [cell]);
  return cell.value;
}

/** A setting of this browser. Where storage is forbidden, it lasts as long as the page. */
export function preference(name: string): Cell<string> {
  const key = `shaftwatch-${name}`;
  try {
    const cell = new Cell(localStorage.getItem(key) ?? '');
    cell.follow(() => localStorage.setItem(key, cell.value));
    return cell;
  } catch {
    return new Cell('');
  }
}
