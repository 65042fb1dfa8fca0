// Preloaded into the gateway. Every thread but the main one fails once the file $THREADS_DIE exists.
const { existsSync } = require('node:fs');
const { isMainThread } = require('node:worker_threads');

if (!isMainThread) {
  setInterval(() => {
    if (existsSync(process.env.THREADS_DIE)) throw new Error('out of luck');
  }, 20);
}
