import type { Command } from 'commander';
import { nameList, wholeNumber } from './flags.js';

/** The flags that say how to read a text file. */
export function withTextFlags(command: Command, heading: string): Command {
  return command
    .optionsGroup(heading)
    .option('--columns <names>', 'the columns of a file with no header', nameList)
    .option('--has-header', 'the first row, or each JSON key, names a column even if it looks like data')
    .option('--null-string <text>', 'the text that means NULL (default: an empty field)')
    .option('--delimiter <text>', 'the field delimiter (default: from the first line)')
    .option('--quote <char>', 'the quote, or an empty string for none (default: ")')
    .option('--escape <char>', 'what precedes a quote inside quotes (default: another quote)')
    .option('--encoding <name>', 'such as shift_jis (default: UTF-8, UTF-16 or Windows-1252)')
    .option('--text-cols <names>', 'columns that stay text, whatever they look like', nameList)
    .option(
      '--skip-lines <n>',
      'the lines above the header (default: those that look like a title)',
      wholeNumber,
    )
    .option('--blank-rows <rule>', 'keep or skip rows with every field empty (default: from the data)')
    .option('--date-order <order>', 'dmy, mdy or ymd, for dates such as 01/02/2024')
    .option('--decimal-mark <char>', '. or , for numbers such as 1,234')
    .option('--sheet <name>', 'the one sheet to read of an Excel workbook');
}
