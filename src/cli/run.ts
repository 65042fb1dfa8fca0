import type { Command } from 'commander';
import { keepHeapSmall } from './small-heap.js';

/** Totals are saved first, so only an output can be cut short by this. */
const STOP_WITHIN_MS = 1800;

export function define(command: Command): void {
  command.argument('<config>', 'the YAML configuration').action(async (file: string) => {
    const told = new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
    keepHeapSmall();
    const config = (await import('../config/load.js')).loadConfig(file);
    const { startGateway } = await import('../gateway/gateway.js');
    const gateway = await startGateway(config);
    console.log(`Dashboard: ${gateway.url}\nMQTT:      ${gateway.mqttUrl}`);
    await told;
    setTimeout(() => process.exit(0), STOP_WITHIN_MS).unref();
    await gateway.stop();
  });
}
