// Finds the files that Jsonnet code imports. The language allows only a literal there, so none needs evaluating.

import { about, folderOf, pathFrom, type Inputs } from '../inputs.ts';

interface Import {
  path: string;
  isCode: boolean;
}

const KEYWORD = /\bimport(str|bin)?\b/g;
const GAP = /\s+|(?:#|\/\/)[^\n]*|\/\*[^]*?\*\//y;
const LITERAL = /"((?:[^"\\]|\\[^])*)"|'((?:[^'\\]|\\[^])*)'|@"((?:[^"]|"")*)"|@'((?:[^']|'')*)'/y;
const ESCAPES: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

/** Keywords within comments are tried too, so a text can be made to be read over and over. */
const MAX_REREADING = 2 ** 24;

/** Comments and strings are searched as well, so that no disagreement over where one ends can hide an import. */
function importsIn(code: string): Import[] {
  const imports: Import[] = [];
  let charactersRead = 0;

  for (const keyword of code.matchAll(KEYWORD)) {
    let at = keyword.index + keyword[0].length;
    for (GAP.lastIndex = at; GAP.test(code);) at = GAP.lastIndex;

    LITERAL.lastIndex = at;
    const literal = LITERAL.exec(code);
    if (literal) imports.push({ path: textOf(literal), isCode: keyword[1] === undefined });

    const isUnclosed = !literal && /^(\/\*|@?["'])/.test(code.slice(at, at + 2));
    charactersRead += (isUnclosed ? code.length : at + (literal?.[0].length ?? 0)) - keyword.index;
    if (charactersRead > MAX_REREADING) throw new Error('it has too many imports within comments');
  }

  return imports;
}

function textOf([, double, single, verbatimDouble, verbatimSingle]: RegExpExecArray): string {
  if (verbatimDouble !== undefined) return verbatimDouble.replaceAll('""', '"');
  if (verbatimSingle !== undefined) return verbatimSingle.replaceAll("''", "'");

  return (double ?? single ?? '').replace(
    /\\(?:u([\da-fA-F]{4})|([^]))/g,
    (_, hex: string | undefined, letter: string) =>
      hex === undefined ? (ESCAPES[letter] ?? letter) : String.fromCharCode(parseInt(hex, 16)),
  );
}

export class ImportWalk {
  readonly #inputs: Inputs;
  readonly #libraries: string[];
  readonly #seen = new Set<string>();

  /** `libraries` are in the order in which they are searched. */
  constructor(inputs: Inputs, libraries: string[]) {
    this.#inputs = inputs;
    this.#libraries = libraries;
  }

  async addFile(path: string): Promise<void> {
    if (this.#seen.has(path)) return;
    this.#seen.add(path);

    const found = await this.#inputs.useFile(path);
    if (!found) throw new Error(`${path} does not exist`);

    await this.addCode(path, (await this.#inputs.files.read(found.path)).toString(), [folderOf(path)]);
  }

  async addCode(name: string, code: string, ownFolders: string[]): Promise<void> {
    for (const { path, isCode } of await about(name, () => importsIn(code))) {
      const file = await about(name, () => this.#locate(path, [...ownFolders, ...this.#libraries]));
      if (file !== undefined && isCode) await this.addFile(file);
    }
  }

  /** An import that is not found is left to Jsonnet, which minds only if it is evaluated. */
  async #locate(reference: string, folders: string[]): Promise<string | undefined> {
    if (reference.includes('\0')) throw new Error('an import has a NUL character in its path');

    for (const folder of folders) {
      const path = pathFrom(folder, reference);
      const bySpelling = await this.#inputs.useFile(path);
      const onDisk = await this.#inputs.useFile(`${folder}/${reference}`);

      // Jsonnet's two implementations would read different files.
      if (bySpelling?.path !== onDisk?.path) {
        throw new Error(`${reference} goes up from a folder that is a link, or is missing; import it by another path`);
      }

      if (onDisk) return path;
    }

    return undefined;
  }
}
