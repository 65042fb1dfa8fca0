import type { Command } from 'commander';
import { serveUntil } from './serve.js';
import { keepHeapSmall } from './small-heap.js';

export function define(command: Command): void {
  command.argument('<config>', 'the YAML configuration').action((file: string) =>
    serveUntil(['SIGTERM', 'SIGINT'], async () => {
      keepHeapSmall();
      const starting = (async () => {
        const loaded = (await import('../config/load.js')).loadConfigFile(file);
        return (await import('../gateway/gateway.js')).startGateway(loaded.config, { file: loaded });
      })();
      process.on('SIGHUP', () =>
        starting.then(
          (gateway) => gateway.reload('SIGHUP'),
          () => {},
        ),
      );
      return starting;
    }),
  );
}
