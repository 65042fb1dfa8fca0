import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { RecordingReport } from '../messages/recording.js';
import { Question, UserError } from '../signal/user-error.js';
import type { OnBytesRead } from './open.js';
import type { RecordingOptions } from './options.js';
import type { SampleSink } from './read.js';
import { type ReadingTask, SharedBlocks, type ThreadMessage } from './shared-blocks.js';

/** Left alone, the heap for short-lived objects grows with the time that the thread has run. */
const YOUNG_HEAP_MB = 6;

/** `readRecordings` in a thread of its own, so that reading and calculating take a core each. Not for standard input. */
export async function readInThread(
  files: string[],
  options: RecordingOptions,
  onSamples: SampleSink,
  onBytesRead: OnBytesRead = () => {},
): Promise<RecordingReport> {
  const shared = new SharedBlocks(options);
  const workerData: ReadingTask = { files, options, memory: shared.memory };
  const thread = new Worker(new URL('./reading-thread.js', import.meta.url), {
    workerData,
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
  });
  try {
    // A failure of the thread is thrown here.
    for await (const [message] of on(thread, 'message') as AsyncIterable<[ThreadMessage]>) {
      if ('report' in message) return message.report;
      if ('refusal' in message)
        throw message.answers ? new Question(message.refusal, message.answers) : new UserError(message.refusal);
      onBytesRead(message.bytesRead);
      for (const note of message.blocks) {
        await onSamples(shared.take(note));
        shared.release();
      }
    }
    throw new Error('the reading thread ends with a report or a refusal');
  } finally {
    await thread.terminate();
  }
}
