import type { Command } from 'commander';
import { serveUntil } from './serve.js';
import { keepHeapSmall } from './small-heap.js';

export function define(command: Command): void {
  command.argument('<config>', 'the YAML configuration').action((file: string) =>
    serveUntil(['SIGTERM', 'SIGINT'], async () => {
      keepHeapSmall();
      const config = (await import('../config/load.js')).loadConfig(file);
      return (await import('../gateway/gateway.js')).startGateway(config);
    }),
  );
}
