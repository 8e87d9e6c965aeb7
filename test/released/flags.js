// Lists what a command line may hold, one fact a line, as flags.txt pins it.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadSource } from './load.js';

const valueOf = ({ required, optional }) => (required ? ' <value>' : optional ? ' [value]' : '');

function linesOf(command) {
  const name = command.name();
  return [
    name,
    ...command.registeredArguments.flatMap(({ required, variadic }, index) => [
      `${name} argument ${index + 1}${variadic ? ' and more' : ''}`,
      ...(required ? [`${name} argument ${index + 1} is required`] : []),
    ]),
    ...command.options.flatMap((option) => [
      `${name} ${option.long}${valueOf(option)}`,
      ...(option.short ? [`${name} ${option.short} is ${option.long}`] : []),
      ...(option.mandatory ? [`${name} ${option.long} is required`] : []),
    ]),
  ];
}

export async function flagsOf(root, change) {
  const definesCommand = (file) =>
    /^export function \w+Command\(\)/m.test(readFileSync(join(root, 'cli', file), 'utf8'));
  const files = [...readdirSync(join(root, 'cli')).filter(definesCommand), 'dataflow.ts'];
  const cli = await loadSource(
    root,
    files.map((file) => `export * from './cli/${file}';`).join('\n'),
    change,
  );
  return [
    ...Object.entries(cli).flatMap(([name, create]) => (name.endsWith('Command') ? linesOf(create()) : [])),
    ...[...cli.ALIASES].map(([alias, flag]) => `* ${alias} is ${flag}`),
    ...[...cli.IGNORED].map(([flag, required]) => `* ${flag}${valueOf({ required })} is ignored`),
  ].sort();
}

/** What would break a command line that the released flags allow: a fact that is gone, or a new requirement. */
export function flagBreaks(released, present) {
  const isRequirement = (line) => line.endsWith(' is required');
  const isReleasedCommand = (line) => released.includes(line.split(' ')[0]);
  return [
    ...released
      .filter((line) => !isRequirement(line) && !present.includes(line))
      .map((line) => `gone: ${line}`),
    ...present
      .filter((line) => isRequirement(line) && isReleasedCommand(line) && !released.includes(line))
      .map((line) => `new: ${line}`),
  ];
}
