#!/usr/bin/env node
// The entry point of the `keytwin` command. It registers the subcommands, parses the command line, and turns an error
// into a message and an exit code: 2 for bad input, and 1 for anything else.
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { withoutPasswords } from '../src/backend/url.js';
import { codeOf, InputError, messageOf } from '../src/errors/input-error.js';
import { bqLoadBatchesCommand } from './bq-load-batches.js';
import { ignoredNotices } from './dataflow.js';
import { standardArguments } from './flags.js';
import { generateCommand } from './generate.js';
import { inspectCommand } from './inspect.js';
import { matchCommand } from './match.js';
import { printLines, printNotices } from './print.js';
import { profileCommand } from './profile.js';
import { resizeCommand } from './resize.js';
import { handleSignals, wasSignalled } from './signals.js';
import { sqlCommand } from './sql.js';
import { streamCommand } from './stream.js';
import { verifyCommand } from './verify.js';

const FAILED = 1;
const BAD_INPUT = 2;

function createProgram(): Command {
  const require = createRequire(import.meta.url);
  const { version, description } = require('../../package.json') as { version: string; description: string };
  const program = new Command('keytwin')
    .description(`${description}.`)
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(withoutPasswords(text)) });
  for (const command of [
    profileCommand(),
    inspectCommand(),
    matchCommand(),
    verifyCommand(),
    generateCommand(),
    sqlCommand(),
    streamCommand(),
    resizeCommand(),
    bqLoadBatchesCommand(),
  ]) {
    program.addCommand(command.copyInheritedSettings(program));
  }
  return program.addHelpText(
    'after',
    '\nExample:\n  keytwin profile sales.csv --key-cols item_id -o hist/ && keytwin match --histogram hist/ -o twin/',
  );
}

function exitCodeFor(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  // A reader such as `head` closes the pipe once it has enough, which is no error.
  if (codeOf(error) === 'EPIPE' && isPipeClosed) return 0;
  // Only the first line of an engine's message is printed, because the rest quotes SQL.
  const message = error instanceof InputError ? error.message : messageOf(error).split('\n')[0];
  printLines([`error: ${withoutPasswords(message ?? '')}`], process.stderr);
  if (process.env.KEYTWIN_DEBUG && error instanceof Error)
    printLines(withoutPasswords(error.stack ?? '').split('\n'), process.stderr);
  return error instanceof InputError ? BAD_INPUT : FAILED;
}

handleSignals();

let isPipeClosed = false;
process.stdout.on('error', (error) => {
  isPipeClosed = codeOf(error) === 'EPIPE';
  if (!isPipeClosed) process.exitCode = FAILED;
});

const program = createProgram();
const { args, ignored } = standardArguments(process.argv.slice(2), program);
printNotices(ignoredNotices(ignored));
await program.parseAsync(args, { from: 'user' }).catch((error: unknown) => {
  process.exitCode = wasSignalled() ? FAILED : exitCodeFor(error);
});
