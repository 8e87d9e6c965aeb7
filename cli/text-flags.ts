// The flags that say how to read a text file or a workbook: its header, delimiter, quoting, encoding and formats.
// Every command that reads such a source shares them.
import type { Command } from 'commander';
import { nameList, wholeNumber } from './flags.js';

export function withTextFlags(command: Command, heading: string): Command {
  return command
    .optionsGroup(heading)
    .option('--columns <names>', 'the columns of a file with no header', nameList)
    .option('--has-header', 'take the first row, or JSON keys, as column names even if they look like data')
    .option('--null-string <text>', 'the text that means NULL (default: an empty field)')
    .option('--delimiter <text>', 'the field delimiter (default: from the first line)')
    .option('--quote <char>', 'the quote character, or an empty string for none (default: ")')
    .option('--escape <char>', 'the escape for a quote inside quotes (default: another quote)')
    .option('--encoding <name>', 'the encoding, such as shift_jis (default: UTF-8, UTF-16 or Windows-1252)')
    .option('--text-cols <names>', 'columns that stay text, whatever they look like', nameList)
    .option('--skip-lines <n>', 'lines to skip above the header (default: any title)', wholeNumber)
    .option('--blank-rows <rule>', 'keep or skip rows with every field empty (default: from the data)')
    .option('--date-order <order>', 'dmy, mdy or ymd, for dates such as 01/02/2024')
    .option('--decimal-mark <char>', 'the decimal separator, . or , for ambiguous numbers such as 1,234')
    .option('--sheet <name>', 'read only this sheet of an Excel workbook');
}
