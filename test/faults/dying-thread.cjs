// Preloaded into every thread of the gateway. The store's thread fails once the file $STORE_THREAD_DIES exists.
const { existsSync } = require('node:fs');

if (process.argv[1]?.endsWith('/store/thread.js')) {
  setInterval(() => {
    if (existsSync(process.env.STORE_THREAD_DIES)) throw new Error('out of luck');
  }, 20);
}
