// Preloaded into every thread of the gateway. The store's thread fails once the file $STORE_THREAD_DIES exists.
const { existsSync } = require('node:fs');
const { parentPort } = require('node:worker_threads');

parentPort?.on('message', ({ job }) => {
  if (job === 'write' && existsSync(process.env.STORE_THREAD_DIES)) throw new Error('out of luck');
});
