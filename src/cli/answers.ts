/** The command as it was typed, once for each answer to a question, ready to paste into a shell. */
import type { Answer, Question } from '../signal/user-error.js';

const PLACEHOLDER = /^(?:COLUMN|UNIT|HZ)$/;
/** Flags that cannot stand beside one that is added. */
const REPLACES: Record<string, string> = { '--rate': '--time', '--time': '--rate' };

function quoted(word: string): string {
  if (/^[\p{L}\d_@%+=:,./-]+$/u.test(word)) return word;
  return /["$`!\\]/.test(word) ? `'${word.replaceAll("'", "'\\''")}'` : `"${word}"`;
}

function commandWith(typed: string[], answer: Answer): string {
  const added = Object.entries(answer).map(([key, value]) => [
    `--${key.replace(/[A-Z]/g, '-$&').toLowerCase()}`,
    value,
  ]);
  const replaced = added.flatMap(([flag]) => [flag, REPLACES[flag] ?? flag]);
  const end = typed.includes('--') ? typed.indexOf('--') : typed.length;
  const kept = typed
    .slice(0, end)
    .filter((word, i) => !replaced.includes(word.split('=')[0]) && !replaced.includes(typed[i - 1]));
  return ['shaftwatch', ...kept, ...added.flat(), ...typed.slice(end)].map(quoted).join(' ');
}

export function withCommands({ message, answers }: Question, typed = process.argv.slice(2)): string {
  const open = [...new Set(answers.flatMap(Object.values).filter((value) => PLACEHOLDER.test(value)))];
  const which = answers.length > 1 ? 'Run the one that fits' : 'Run this';
  const commands = answers.map((answer) => `  ${commandWith(typed, answer)}`);
  return [
    message,
    '',
    `${which}${open.length > 0 ? `, with ${new Intl.ListFormat('en-GB').format(open)} filled in` : ''}:`,
    ...commands,
  ].join('\n');
}
