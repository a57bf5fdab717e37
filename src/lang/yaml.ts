// Reads and writes YAML as kubectl does. The result is plain JSON data, with no shared or circular parts.

import { dump, loadAll, YAMLException, type LoadOptions, type State } from 'js-yaml';
import { messageOf } from '../base/errors.ts';
import { accept, refuse, type Result } from '../base/result.ts';
import { KUBECTL_SCHEMA } from './yaml-schema.ts';

const MAX_DEPTH = 200;

/** What aliases may add to a text, counted in characters. */
const MAX_ALIAS_GROWTH = 8 * 1024 * 1024;
const CHARACTERS_PER_VALUE = 16;

/** What the library makes of a key that is itself a mapping, as in an unquoted `{{name}}`. */
const MAPPING_KEY = '[object Object]';

/** A password that starts with `*` or `!` is read as the name of an alias or a tag, which a reason then quotes. */
const QUOTED_NAME = /(alias|handle|tag|characters|malformed):? (?:"|!<|(?<=: )).*/s;

interface ReadOptions {
  /** Integers beyond 2^53 become `bigint`s, which `JSON.stringify` rejects. Without this they are refused. */
  bigIntegers?: boolean;
}

/** Why a text cannot be read. Lines and columns count from 1. */
export interface YamlMistake {
  ok: false;
  reason: string;
  line?: number;
  column?: number;
}

class UnreadableValue extends Error {
  readonly line: number;

  constructor(state: State, reason: string) {
    super(reason);
    this.line = state.line + 1;
  }
}

/** Reads a text that holds at most one document. An empty text is `null`. */
export function parseYaml(text: string, options: ReadOptions = {}): Result<unknown> {
  const documents = parseYamlDocuments(text, options);
  if (!documents.ok) return documents;

  const count = documents.value.length;
  if (count > 1) return refuse(`found ${count} YAML documents where one is expected; remove the extra "---" sections`);

  return accept(documents.value[0] ?? null);
}

/** Reads every document that is not empty. */
export function parseYamlDocuments(text: string, options: ReadOptions = {}): Result<unknown[]> {
  const documents = loadYaml(text, options);
  if (documents.ok) return documents;

  const { reason, line, column } = documents;
  if (line === undefined) return refuse(reason);

  return refuse(column === undefined ? `line ${line}: ${reason}` : `line ${line}, column ${column}: ${reason}`);
}

/** Like `parseYamlDocuments`, for a caller that shows the place of a mistake in its own way. */
export function loadYaml(text: string, options: ReadOptions = {}): { ok: true; value: unknown[] } | YamlMistake {
  const spellsMappingKey = text.includes(MAPPING_KEY);
  const settings: LoadOptions & { maxDepth: number; maxTotalMergeKeys: number } = {
    schema: KUBECTL_SCHEMA,
    // The last of two equal keys wins.
    json: true,
    maxDepth: MAX_DEPTH,
    maxTotalMergeKeys: MAX_ALIAS_GROWTH / CHARACTERS_PER_VALUE,
    listener: (event, state) => {
      if (event !== 'close') return;

      checkNumber(state, options);
      if (!spellsMappingKey) checkKeys(state);
    },
  };

  try {
    const documents = loadAll(text, null, settings).filter((document) => document !== null);

    return { ok: true, value: text.includes('*') ? expandAliases(documents, text.length) : documents };
  } catch (error) {
    if (error instanceof UnreadableValue) return { ok: false, reason: error.message, line: error.line };
    if (!(error instanceof YAMLException)) return { ok: false, reason: messageOf(error) };

    // The library's own message quotes the lines around the mistake, and those may hold credentials.
    const reason = error.reason.replace(QUOTED_NAME, '$1');

    return { ok: false, reason, line: error.mark.line + 1, column: error.mark.column + 1 };
  }
}

/** Writes one document, ending in a newline. Fields that are `undefined` are left out. */
export function formatYaml(value: unknown, { sortKeys = false }: { sortKeys?: boolean } = {}): string {
  return dump(value ?? null, {
    schema: KUBECTL_SCHEMA,
    sortKeys,
    lineWidth: -1,
    noArrayIndent: true,
    noRefs: true,
    quotingType: '"',
  });
}

function checkNumber(state: State, { bigIntegers }: ReadOptions): void {
  const value: unknown = state.result;

  if (typeof value === 'bigint' && !bigIntegers) {
    throw new UnreadableValue(state, 'an integer beyond 2^53 would lose digits; put it in quotes');
  }

  if (Number.isNaN(value)) {
    throw new UnreadableValue(state, 'JSON has no .inf or .nan; write a number, or put it in quotes');
  }
}

function checkKeys(state: State): void {
  const value: unknown = state.result;

  if (typeof value === 'object' && value !== null && Object.hasOwn(value, MAPPING_KEY)) {
    throw new UnreadableValue(state, 'a mapping cannot be a key; put text that starts with {{ in quotes');
  }
}

/** Gives each alias its own copy. A few lines of aliases can stand for gigabytes, so the copying has a budget. */
function expandAliases(documents: unknown[], textLength: number): unknown[] {
  let characters = textLength + MAX_ALIAS_GROWTH;
  let values = textLength + MAX_ALIAS_GROWTH / CHARACTERS_PER_VALUE;

  function copy(value: unknown, depth: number): unknown {
    values -= 1;
    if (typeof value === 'string') characters -= value.length;

    if (values < 0 || characters < 0) throw new Error('aliases expand to more than the limit of 8 MiB; use fewer');
    if (depth > MAX_DEPTH) throw new Error(`an anchor contains itself, or aliases nest more than ${MAX_DEPTH} deep`);

    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map((item) => copy(item, depth + 1));

    characters -= Object.keys(value).reduce((total, key) => total + key.length, 0);
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copy(item, depth + 1)]));
  }

  return documents.map((document) => copy(document, 0));
}
