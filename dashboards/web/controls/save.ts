import { csvOf, type Sheet } from '../sheet.js';
import { tell } from './dialog.js';

const KEEP_DOWNLOAD_MS = 60_000;

export function saveFile(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_DOWNLOAD_MS);
  tell(`Saved as ${name}`);
}

export function saveSheet(title: string, sheet: Sheet): void {
  const name = title.toLowerCase().match(/[\p{L}\d]+/gu) ?? [];
  saveFile(`${name.join('-')}.csv`, new Blob([csvOf(sheet)], { type: 'text/csv' }));
}
