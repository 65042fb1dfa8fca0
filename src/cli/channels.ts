import type { Command } from 'commander';
import type { ChannelList } from '../messages/recording.js';
import { listChannels } from '../recordings/list-channels.js';
import type { RecordingOptions } from '../recordings/options.js';
import { formatDuration, formatNumber } from '../signal/format.js';
import { excerpt } from '../text/excerpt.js';
import { columns } from './print-checks.js';
import { Progress } from './progress.js';
import { printWarnings, totalBytes } from './recording-options.js';

const LONGEST_NAME = 200;

function channelLines(file: string, { format, channels }: ChannelList): string[] {
  const figure = (value: number | null): string => (value === null ? '-' : formatNumber(value));
  const rows = channels.map(({ column, name, group, unit, count, intervalS, min, max, mean }) => [
    String(column),
    excerpt([group, name].filter(Boolean).join('/'), LONGEST_NAME) || '-',
    excerpt(unit ?? '-'),
    String(count),
    intervalS === null ? '-' : formatDuration(intervalS),
    ...[min, max, mean].map(figure),
  ]);
  return [
    `${file}: ${format}, ${channels.length} ${channels.length === 1 ? 'channel' : 'channels'}`,
    ...columns([['No.', 'Channel', 'Unit', 'Samples', 'Interval', 'Min', 'Max', 'Mean'], ...rows]),
    'Give a number or a name to --torque and --speed. The group may be left out where the name alone is clear.',
  ];
}

export function define(command: Command): void {
  command
    .argument('<file>', 'a recording of any format; - is standard input')
    .option('--time <column>', 'the time column of a text file: a name, or a number counted from 1')
    .option('--time-unit <unit>', 's, ms, us, ns, min, h or d (default: from the header, else s)')
    .option('--date-order <order>', 'dmy, mdy or ymd, for dates such as 01/02/2024')
    .option('--decimal <mark>', 'point or comma, for numbers such as 1,234')
    .option('--json', 'print one JSON document')
    .action(async (file: string, flags: RecordingOptions & { json?: true }) => {
      const progress = new Progress(totalBytes([file]));
      const list = await listChannels(file, flags, (count) => progress.add(count)).finally(() => progress.end());
      console.log(flags.json ? JSON.stringify(list, null, 2) : channelLines(file, list).join('\n'));
      printWarnings(list.warnings);
    });
}
