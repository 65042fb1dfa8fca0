/** The one place that names the SQLite library. It has the API of `node:sqlite`, and works on Node 20. */
import type { DatabaseSyncInstance } from '@photostructure/sqlite';

export { DatabaseSync } from '@photostructure/sqlite';
export type Database = DatabaseSyncInstance;

export type SqlValue = string | number | bigint | Uint8Array | null;
type Parameters = SqlValue[] | [named: Record<string, SqlValue>];

export interface Statement<Row> {
  run(...parameters: Parameters): { changes: number; lastInsertRowid: number | bigint };
  get(...parameters: Parameters): Row | undefined;
  all(...parameters: Parameters): Row[];
}

export type Prepare = <Row>(sql: string) => Statement<Row>;

/** What went wrong, where the cause lies outside this program. */
export type Trouble = 'busy' | 'denied' | 'disk' | 'damaged';

/** Primary result codes, from https://sqlite.org/rescode.html */
const TROUBLES: Record<number, Trouble> = {
  3: 'denied',
  5: 'busy',
  8: 'denied',
  10: 'disk',
  11: 'damaged',
  13: 'disk',
  14: 'denied',
  15: 'busy',
  26: 'damaged',
};

export function troubleOf(error: unknown): Trouble | undefined {
  const { errcode, code } = (error ?? {}) as { errcode?: number; code?: string };
  if (errcode !== undefined) return TROUBLES[errcode & 0xff];
  if (['ENOSPC', 'EDQUOT', 'EFBIG', 'EIO'].includes(code ?? '')) return 'disk';
  return ['EACCES', 'EPERM', 'EROFS', 'ENOTDIR', 'EEXIST', 'EISDIR', 'ENOENT'].includes(code ?? '')
    ? 'denied'
    : undefined;
}

/** The library's `close` leaves the connection alive, locks and all, until its statements are garbage collected. */
export function disconnect(database: Database): void {
  if (!database.isOpen) return;
  if (database.isTransaction) database.exec('ROLLBACK');
  database.close();
}

/** The first column of a pragma's first row. */
export function pragma(database: Database, text: string): unknown {
  return Object.values(database.prepare(`PRAGMA ${text}`).get() ?? {})[0];
}
