// What may be typed at a position. It follows from the declarations alone: their choices, and their placeholders.

import type { Argument, Command, Option } from 'commander';
import { optionsOf, type Position } from './position.ts';

export interface Offer {
  word: string;
  description?: string;
}

/** Gives the names of `contexts`, `namespaces`, `clusters`, or the objects of a kind. */
export type Lookup = (of: string) => Promise<string[]>;

const FILE_PLACEHOLDER = /\b(file|filename|path|dir|directory|folder)s?\b/i;

/** By the name of a flag or an argument. */
const LOOKUPS = new Map([
  ['context', 'contexts'],
  ['namespace', 'namespaces'],
  ['cluster', 'clusters'],
]);

/** May include words that do not begin with what has been typed. */
export async function offersAt(position: Position, lookUp: Lookup): Promise<Offer[] | 'files'> {
  const { command, operands, option, partial } = position;

  if (option) return valuesOf(option, option.flags.replace(/^[^<[]*/, ''), lookUp);
  if (partial.startsWith('-')) return flagsOf(command);
  if (command.commands.length > 0 && operands.length === 0) return commandsOf(command);

  const declared = command.registeredArguments;
  const argument = declared[operands.length] ?? declared.find(({ variadic }) => variadic);
  if (!argument) return [];

  return declared[0]?.name() === 'kind' && !argument.argChoices
    ? objectsOf(position, lookUp)
    : valuesOf(argument, argument.name(), lookUp);
}

function commandsOf(command: Command): Offer[] {
  return command
    .createHelp()
    .visibleCommands(command)
    .map((child) => ({ word: child.name(), description: child.summary() || child.description() }));
}

function flagsOf(command: Command): Offer[] {
  const options = new Set([...command.createHelp().visibleOptions(command), ...optionsOf(command)]);

  return [...options]
    .filter(({ hidden }) => !hidden)
    .flatMap(({ long, short, description }) => [long, short].flatMap((word) => (word ? { word, description } : [])));
}

async function valuesOf(input: Argument | Option, placeholder: string, lookUp: Lookup): Promise<Offer[] | 'files'> {
  if (FILE_PLACEHOLDER.test(placeholder)) return 'files';

  const source = LOOKUPS.get(input.name());
  return (input.argChoices ?? (source ? await lookUp(source) : [])).map((word) => ({ word }));
}

/** For the commands that take `KIND NAME…` or `KIND/NAME…`. */
async function objectsOf({ operands, partial }: Position, lookUp: Lookup): Promise<Offer[]> {
  const [first] = operands;
  const isPaired = (first ?? partial).includes('/');
  if (isPaired ? !partial.includes('/') : first === undefined) return kindsAfter(partial);

  const [kind = ''] = (isPaired ? partial : (first ?? '')).split('/');
  const words = (await lookUp(kind)).map((name) => (isPaired ? `${kind}/${name}` : name));

  return words.filter((word) => !operands.slice(isPaired ? 0 : 1).includes(word)).map((word) => ({ word }));
}

/** One word for each kind: its plural, unless what has been typed can only be a short name. */
async function kindsAfter(partial: string): Promise<Offer[]> {
  const { CUSTOM_KINDS } = await import('../../api/catalog.ts');
  const earlier = partial.slice(0, partial.lastIndexOf(',') + 1);

  const kinds = CUSTOM_KINDS.flatMap(({ kind, plural, shortNames = [] }) => {
    const word = [plural, ...shortNames].map((name) => earlier + name).find((one) => one.startsWith(partial));
    return word === undefined ? [] : { word, description: kind };
  });

  return [...kinds, { word: 'all', description: 'every kind' }];
}
