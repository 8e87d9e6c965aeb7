// Gives the tests each command's flags, read once from the CLI's source.
import { flagsOf } from '../released/flags.js';
import { ROOT } from './cli.js';

export default async function provideFlags(project) {
  const flags = {};
  for (const [command, flag] of (await flagsOf(ROOT)).map((line) => line.split(' ')))
    if (command !== '*' && flag?.startsWith('--')) (flags[command] ??= ['--help']).push(flag);
  project.provide('flags', flags);
}
