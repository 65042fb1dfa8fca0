/** The view is the part of the URL after `#`, so the pages also work under a path of a reverse proxy. */
import { Cell } from './cell.js';

export type Query = Record<string, string | number | null | undefined>;

export interface Place {
  path: string[];
  query: URLSearchParams;
}

export function address(path: readonly (string | number)[], query: Query = {}): string {
  const given = Object.entries(query).flatMap(([key, value]) => ((value ?? '') === '' ? [] : [[key, String(value)]]));
  return path.map(encodeURIComponent).join('/') + (given.length > 0 ? `?${new URLSearchParams(given)}` : '');
}

export function link(path: readonly (string | number)[], query?: Query): string {
  return `#/${address(path, query)}`;
}

function read(): Place {
  const [path, query] = location.hash.slice(1).split('?');
  try {
    return { path: path.split('/').filter(Boolean).map(decodeURIComponent), query: new URLSearchParams(query) };
  } catch {
    return { path: [path], query: new URLSearchParams() };
  }
}

export const place = new Cell(read());
addEventListener('hashchange', () => place.set(read()));

/** Stays on the view. Each change is a step of the browser's history, so Back undoes a zoom. */
export function changeQuery(changes: Query): void {
  const { path, query } = place.value;
  location.hash = link(path, { ...Object.fromEntries(query), ...changes });
}
