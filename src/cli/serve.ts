/** What the commands that run a gateway have in common: they say where it is, and stop in time when told to. */
import type { Worker } from 'node:worker_threads';
import { withDeadline } from '../runtime/deadline.js';
import { StandardStream } from '../runtime/standard-stream.js';

/** Only a stalled disk makes a stop take long, and what it has not taken by then is lost. */
const STOP_WITHIN_MS = 30_000;
/** After the stop, for an output that still hangs. */
const END_WITHIN_MS = 300;
/** For a signal that comes during the start. */
const START_WITHIN_MS = 10_000;
const THREADS_END_WITHIN_MS = 100;

interface Running {
  url: string;
  mqttUrl: string;
  /** It cannot go on, and must end with a failure so that its service starts it again. */
  broken: Promise<void>;
  stop(): Promise<void>;
}

/** Unlike `console`, this holds nothing up while nobody reads the terminal. */
export function print(fd: 1 | 2, text: string): void {
  const stream = new StandardStream(fd);
  stream.write(`${text}\n`);
  void stream.end();
}

export async function serveUntil(
  signals: NodeJS.Signals[],
  start: () => Promise<Running>,
  greeting?: string,
): Promise<void> {
  const threads = new Set<Worker>();
  process.on('worker', (thread) => threads.add(thread.once('exit', () => threads.delete(thread))));
  // Node would print its own warnings with `console`.
  if (process.listenerCount('warning') > 0) {
    process.removeAllListeners('warning').on('warning', (warning) => print(2, String(warning)));
  }
  const told = new Promise((resolve) => {
    for (const signal of signals) process.on(signal, resolve);
  });
  const stopListening = (): void => {
    for (const signal of signals) process.removeAllListeners(signal);
  };
  const exit = async (): Promise<void> => {
    await withDeadline(Promise.all([...threads].map((thread) => thread.terminate())), THREADS_END_WITHIN_MS);
    stopListening();
    // `process.exit` would wait for a thread that hangs in the disk. An unhandled signal does not.
    if (threads.size > 0) process.kill(process.pid, 'SIGTERM');
    process.exit();
  };
  let hasStarted = false;
  void told.then(() => setTimeout(() => hasStarted || exit(), START_WITHIN_MS).unref());

  const running = await start().catch((error) => {
    // Printing the error may wait for the terminal, and a signal must be able to end that.
    stopListening();
    throw error;
  });
  hasStarted = true;
  print(1, `Dashboard: ${running.url}\nMQTT:      ${running.mqttUrl}`);
  if (greeting) print(2, greeting);
  process.exitCode = await Promise.race([told.then(() => 0), running.broken.then(() => 1)]);
  setTimeout(exit, STOP_WITHIN_MS).unref();
  await running.stop();
  setTimeout(exit, END_WITHIN_MS).unref();
}
