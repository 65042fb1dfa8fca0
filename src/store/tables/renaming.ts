/** A drive or a part takes over the record that was kept under another name. Each runs inside a write. */
import { FORMER_LOAD, LOAD } from '../history/load-sums.js';
import type { StoreWriter } from '../writer.js';
import { renameDiagnosis } from './diagnosis.js';

/** They hold messages that have gone out under the old name, and stay as they were told. */
const TOLD = ['outbox', 'alarms'];
const RECORDS = ['drive', 'periods', 'trend'];

export function renameDrive(store: StoreWriter, from: string, to: string): void {
  const tables = store
    .prepare<{ name: string; hasJson: number }>(
      `SELECT tables.name, max(columns.name = 'json') AS hasJson
       FROM sqlite_schema AS tables, pragma_table_info(tables.name) AS columns
       WHERE tables.type = 'table' GROUP BY tables.name HAVING max(columns.name = 'drive')`,
    )
    .all();
  for (const { name, hasJson } of tables.filter(({ name }) => !TOLD.includes(name))) {
    const json = hasJson ? ", json = json_replace(json, '$.drive', $to)" : '';
    store.prepare(`UPDATE ${name} SET drive = $to${json} WHERE drive = $from`).run({ from, to });
  }
  store.renameStates((key) => {
    const [kind, drive, ...rest] = key.split('/');
    return RECORDS.includes(kind) && drive === from ? [kind, to, ...rest].join('/') : key;
  });
}

/** Its totals are in the drive's record, which the drive itself saves under the new name. */
export function renamePart(store: StoreWriter, drive: string, from: string, to: string): void {
  const names = { drive, from, to };
  renameDiagnosis(store, names);
  store
    .prepare(
      "UPDATE part_replacements SET part = $to, json = json_replace(json, '$.part', $to) WHERE drive = $drive AND part = $from",
    )
    .run(names);
  store
    .prepare(
      `UPDATE journal SET alarm = $to || substr(alarm, length($from) + 1)
       WHERE drive = $drive AND substr(alarm, 1, length($from) + 1) = $from || '.'`,
    )
    .run(names);
  for (const [table, which] of [
    ['periods', `kind IN ('${LOAD.name}', '${FORMER_LOAD.name}')`],
    ['period_marks', '1'],
  ]) {
    const rows = store.prepare<{ rowid: number; content: Uint8Array }>(
      `SELECT rowid, content FROM ${table} WHERE drive = ? AND ${which}`,
    );
    for (const { rowid, content } of rows.all(drive)) {
      const sums = LOAD.decode(content);
      const part = sums.parts.find(({ id }) => id === from);
      if (!part) continue;
      part.id = to;
      store.prepare(`UPDATE ${table} SET content = ? WHERE rowid = ?`).run(LOAD.encode(sums), rowid);
    }
  }
}
