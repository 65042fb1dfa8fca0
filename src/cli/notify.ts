import type { Command } from 'commander';
import { dashboardUrlOf } from '../config/http.js';
import { loadConfig } from '../config/load.js';
import type { TargetConfig } from '../config/notify.js';
import { attempt } from '../outputs/notify/sender.js';
import { senderFor } from '../outputs/notify/senders.js';
import { type Origin, testNotice } from '../outputs/notify/wording.js';

/** Why it failed, if it did. A recipient that is left out fails it too, since to find those is what a test is for. */
async function problemOf(name: string, target: TargetConfig, origin: Origin): Promise<string | undefined> {
  try {
    const sender = await senderFor(name, target);
    const notice = testNotice(name, { ...origin, dashboardUrl: target.dashboardUrl ?? origin.dashboardUrl });
    const leftOut = await attempt((signal) => sender.send(notice, signal));
    return leftOut.map(({ address, answer }) => `${address} was left out (${answer})`).join('; ') || undefined;
  } catch (error) {
    return (error as Error).message;
  }
}

export function define(command: Command): void {
  command.argument('<config>', 'the YAML configuration').action(async (file: string) => {
    const { gateway, http, notify = {} } = loadConfig(file);
    const origin = { gateway, dashboardUrl: dashboardUrlOf(http) };
    const tests = Object.entries(notify).map(([name, target]) => ({
      name,
      url: target.url,
      outcome: problemOf(name, target, origin),
    }));
    if (tests.length === 0) console.log(`Nothing was sent, because ${file} has no target under notify.`);
    for (const { name, url, outcome } of tests) {
      const problem = await outcome;
      console.log(problem ? `${name}: failed at ${url}: ${problem}` : `${name}: ok, accepted by ${url}`);
      if (problem) process.exitCode = 1;
    }
  });
}
