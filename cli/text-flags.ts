import type { Command } from 'commander';
import { nameList } from './flags.js';

/** The flags that say how to read a text file. */
export function withTextFlags(command: Command, heading: string): Command {
  return command
    .optionsGroup(heading)
    .option('--columns <names>', 'the columns of a file with no header', nameList)
    .option('--null-string <text>', 'the text that means NULL (default: an empty field)')
    .option('--delimiter <text>', 'the field delimiter (default: from the first line)')
    .option('--quote <char>', 'the quote, or an empty string for none (default: ")')
    .option('--escape <char>', 'what precedes a quote inside quotes (default: another quote)')
    .option('--encoding <name>', 'such as windows-1252 (default: UTF-8, or as the file is marked)')
    .option('--text-cols <names>', 'columns that stay text, whatever they look like', nameList);
}
