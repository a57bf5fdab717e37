// Finds where in a program's commands, arguments and flags the end of a half-typed line falls.

import type { Command, Option } from 'commander';

export interface Position {
  command: Command;
  /** The arguments that the command has so far. */
  operands: string[];
  /** The values of the flags so far, by their long names. */
  flags: Map<string, string>;
  /** The flag whose value is being typed. */
  option: Option | undefined;
  /** The last word is `prefix`, such as `--output=`, and then `partial`. */
  prefix: string;
  partial: string;
}

/** The last word's quotes may still be open. */
const WORD = /(?:\\.?|'[^']*'?|"(?:\\.|[^"])*"?|[^\s\\'"])+/gs;
const QUOTING = /\\(.?)|'([^']*)'?|"((?:\\.|[^"])*)"?/gs;

export function positionOf(program: Command, line: string): Position {
  const words = wordsOf(line);
  const last = words.pop() ?? '';
  const position: Position = {
    command: program,
    operands: [],
    flags: new Map(),
    option: undefined,
    prefix: '',
    partial: last,
  };

  for (const word of words) take(position, word);

  const joined = position.option ? undefined : flagIn(position.command, last);
  return joined?.value === undefined
    ? position
    : { ...position, option: joined.option, prefix: joined.prefix, partial: joined.value };
}

/** The command's own flags, and those of the commands above it. */
export function optionsOf(command: Command): Option[] {
  return [...command.options, ...(command.parent ? optionsOf(command.parent) : [])];
}

function take(position: Position, word: string): void {
  const { command, operands, flags, option } = position;

  if (option) {
    flags.set(option.name(), word);
    position.option = undefined;
  } else if (word.startsWith('-') && word !== '-') {
    const flag = flagIn(command, word);
    if (flag?.value === undefined) position.option = flag?.option;
    else flags.set(flag.option.name(), flag.value);
  } else {
    const child = command.commands.find((other) => [other.name(), ...other.aliases()].includes(word));
    if (child && operands.length === 0) position.command = child;
    else if (word !== 'help' || command.commands.length === 0) operands.push(word);
  }
}

/** Reads a flag that takes a value: `--output`, `--output=json`, `-o` or `-ojson`. */
function flagIn(command: Command, word: string): { option: Option; prefix: string; value?: string } | undefined {
  const [, flag, equals = '', rest = ''] = /^(--[^=]+|-[^-])(=?)(.*)$/s.exec(word) ?? [];
  if (flag === undefined) return undefined;

  const option = optionsOf(command).find(({ long, short, required }) => required && [long, short].includes(flag));
  return option && { option, prefix: flag + equals, ...(equals + rest !== '' && { value: rest }) };
}

/** Those after the program's name, without their quotes. The last is empty if the line ends between words. */
function wordsOf(line: string): string[] {
  const matches = [...line.matchAll(WORD)];
  const words = matches.map(([word]) => word.replace(QUOTING, '$1$2$3'));

  const last = matches.at(-1);
  if (!last || last.index + last[0].length < line.length) words.push('');

  // Variables may be set in front of the program.
  return words.slice(words.findIndex((word) => !/^\w+=/.test(word)) + 1);
}
