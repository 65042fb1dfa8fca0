import type { ChannelList } from '../messages/recording.js';
import { formatOf } from './formats/formats.js';
import { type OnBytesRead, withBytes } from './open.js';
import { checkOptions, type RecordingOptions } from './options.js';
import { surveyRows } from './survey.js';

/** Reads a whole file of any format, in constant memory. `-` is standard input. */
export async function listChannels(
  file: string,
  options: RecordingOptions = {},
  onBytesRead: OnBytesRead = () => {},
): Promise<ChannelList> {
  const reading = checkOptions(options);
  const list: ChannelList = { format: '', channels: [], warnings: [] };
  await withBytes(file, onBytesRead, async (bytes) => {
    const format = formatOf(bytes);
    const contents = await format.open(bytes, reading, undefined);
    list.format = format.name;
    list.channels = await (contents.survey?.() ?? surveyRows(contents, reading, list.warnings));
    list.warnings.unshift(...(contents.warnings ?? []), ...(contents.unread ?? []));
  });
  return list;
}
