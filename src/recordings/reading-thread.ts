/** The thread that `readInThread` starts. */
import { parentPort, workerData } from 'node:worker_threads';
import { Question, UserError } from '../signal/user-error.js';
import { readRecordings } from './read.js';
import { type BlockNote, type ReadingTask, SharedBlocks, type ThreadMessage } from './shared-blocks.js';

/** Far fewer than the ring holds: if it filled with blocks that the main thread has not heard of, both would wait for ever. */
const BLOCKS_A_MESSAGE = 4;

const { files, options, memory } = workerData as ReadingTask;
const shared = new SharedBlocks(options, memory);
const blocks: BlockNote[] = [];
let bytesRead = 0;

function post(message: ThreadMessage): void {
  parentPort?.postMessage(message);
}

function announce(): void {
  post({ blocks: blocks.splice(0), bytesRead });
  bytesRead = 0;
}

try {
  const report = await readRecordings(
    files,
    options,
    (samples) => {
      if (blocks.push(shared.put(samples)) === BLOCKS_A_MESSAGE) announce();
    },
    (count) => {
      bytesRead += count;
    },
  );
  announce();
  post({ report });
} catch (error) {
  if (!(error instanceof UserError)) throw error;
  post({ refusal: error.message, answers: error instanceof Question ? error.answers : undefined });
}
