#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { Question, UserError } from '../signal/user-error.js';

type CommandFile = { define(command: Command): void };

/** Each command is the file of its name in this folder. Only the one that was asked for is loaded. */
const COMMANDS = {
  demo: 'Run a simulated rolling mill and test bench, with the dashboard',
  run: 'Run the gateway',
  validate: 'Check a configuration, and print the limits and alarms that follow from it',
  analyze: 'Work out load, cycles and life from recordings',
  channels: 'List the channels of a recording, with their units, rates and ranges',
  simulate: 'Be the instrument, on a serial port or TCP',
  probe: 'Find out what is on a port',
  catalogue: "List the makers' ratings",
  check: 'Judge a part against a duty',
  select: 'Find the smallest part that holds a duty',
  report: 'Write a condition report for a period',
  backup: 'Make a consistent copy of the store',
};

const { version, description } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
const program = new Command('shaftwatch').description(description).version(version).exitOverride();

try {
  const [first, second] = process.argv.slice(2);
  const wanted = first === 'help' ? second : first;
  for (const [name, summary] of Object.entries(COMMANDS)) {
    const command = program.command(name).summary(summary).description(summary);
    if (name === wanted) ((await import(`./${name}.js`)) as CommandFile).define(command);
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
