#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { Question, UserError } from '../signal/user-error.js';

type CommandFile = { define(command: Command): void };

/** Only the command that was asked for is loaded. */
const COMMANDS: Record<string, [summary: string, load: () => Promise<CommandFile>]> = {
  demo: ['Run a simulated rolling mill and test bench, with the dashboard', () => import('./demo.js')],
  run: ['Run the gateway', () => import('./run.js')],
  validate: [
    'Check a configuration, and print the limits and alarms that follow from it',
    () => import('./validate.js'),
  ],
  analyze: ['Work out load, cycles and life from recordings', () => import('./analyze.js')],
  diagnose: ["Look for bearing and gear faults in an accelerometer's recording", () => import('./diagnose.js')],
  view: ['Open recordings in the dashboard: zoom, and judge any stretch', () => import('./view.js')],
  channels: ['List the channels of a recording, with their units, rates and ranges', () => import('./channels.js')],
  simulate: ['Be the instrument, on a serial port or TCP', () => import('./simulate.js')],
  probe: ['Find out what is on a port', () => import('./probe.js')],
  catalogue: ["List the makers' ratings", () => import('./catalogue.js')],
  check: ['Judge a part against a duty', () => import('./check.js')],
  select: ['Find the smallest part that holds a duty', () => import('./select.js')],
  report: ['Write a condition report for a period', () => import('./report.js')],
  notify: ['Send a test to each e-mail and webhook target', () => import('./notify.js')],
  backup: ['Make a consistent copy of the store', () => import('./backup.js')],
};

const { version, description } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
const program = new Command('shaftwatch').description(description).version(version).exitOverride();

try {
  const [first, second] = process.argv.slice(2);
  const wanted = first === 'help' ? second : first;
  for (const [name, [summary, load]] of Object.entries(COMMANDS)) {
    const command = program.command(name).summary(summary).description(summary);
    if (name === wanted) (await load()).define(command);
  }
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof UserError) {
    console.error(error instanceof Question ? (await import('./answers.js')).withCommands(error) : error.message);
    process.exitCode = 2;
  } else {
    throw error;
  }
}
