// Cuts a file into documents and reads each by itself, so that a mistake in one hides none in the others.

import { parseJson } from '../../lang/json.ts';
import { YamlSource, type FieldPath } from '../../lang/yaml-source.ts';
import { loadYaml, type YamlMistake } from '../../lang/yaml.ts';
import { fieldName, type Finding, type Manifest, type Place } from './manifest.ts';
import type { FileText } from './text.ts';

export interface Document extends Pick<Manifest, 'placeOf' | 'bareText'> {
  value: unknown;
}

interface Piece {
  text: string;
  offset: number;
}

/** Before a `---` line, and after a `...` line. */
const BOUNDARY = /^(?=---(?:\s|$))|(?<=^\.\.\.[ \t]*\n)/m;
const DIRECTIVES_ONLY = /^(?:(?:[%#].*)?\n)*$/;

const COMMENT_CAUSE = 'JSON has no comments; remove those that start with // or /*';
const FALSE_SPACE_CAUSE = 'this has a no-break space or the like, as pasted text often does; type plain spaces';

/** Causes that YAML's own message does not name, and that show on or just before the line where reading stopped. */
const LIKELY_CAUSES: [RegExp, string][] = [
  [/^ *\t/m, 'a tab indents a line here, and YAML allows only spaces'],
  [/^[ -]*\u00A0|:\u00A0/m, FALSE_SPACE_CAUSE],
  [/^(<{7}|={7}|>{7})( |$)/m, 'the file has an unresolved merge conflict'],
  [/^\s*\{\{/m, 'this looks like a Helm template; pipe "helm template" to "-f -"'],
  [/^```/m, 'remove the ``` lines, which are Markdown'],
];

/** Web pages and chat programs put these where spaces were. YAML takes them for part of a key. */
const FALSE_SPACE = /[\u00A0\u2000-\u200B\u202F\u3000]/;

export function readDocuments(file: FileText, report: (finding: Finding) => void): Document[] {
  if (file.garbledAt !== undefined) {
    report(errorAt(file.placeAt(file.garbledAt), 'this is not UTF-8 or UTF-16 text; save the file as UTF-8'));
    return [];
  }

  return (jsonPieces(file.text) ?? yamlPieces(file.text)).flatMap((piece) => readPiece(piece, file, report));
}

function readPiece({ text, offset }: Piece, file: FileText, report: (finding: Finding) => void): Document[] {
  const loaded = loadYaml(text);

  if (!loaded.ok) {
    report(describeMistake(loaded, text, file.placeAt(offset)));
    return [];
  }

  const [value] = loaded.value;
  if (value === undefined) return [];

  const source = new YamlSource(text);
  const keys = source.keys();

  const spaced = keys.find(({ path }) => FALSE_SPACE.test(String(path.at(-1))));
  if (spaced) {
    report(errorAt(file.placeAt(offset + spaced.offset), FALSE_SPACE_CAUSE));
    return [];
  }

  const repeated = keys.filter((key) => key.first !== key.offset);

  // Two objects with no `---` between them repeat every key, and one message is enough.
  const joined = repeated.find(({ path }) => path.length === 1 && (path[0] === 'apiVersion' || path[0] === 'kind'));

  for (const key of joined ? [joined] : repeated) {
    const remedy = joined ? 'put a "---" line between objects' : 'keep one of them';
    const message = `is also on line ${file.placeAt(offset + key.first).line}, and that one would be lost; ${remedy}`;

    report({ ...errorAt(file.placeAt(offset + key.offset), message), field: fieldName(key.path) });
  }

  const placeOf = (path: FieldPath): Place => file.placeAt(offset + source.offsetOf(path));
  return joined ? [] : [{ value, placeOf, bareText: (path) => source.bareText(path) }];
}

function describeMistake({ reason, line = 1, column = 1 }: YamlMistake, text: string, start: Place): Finding {
  const lines = text.trimEnd().split('\n');
  const nearby = lines.slice(Math.max(0, line - 2), line).join('\n');
  const hasComment = /^\s*\/[/*]/m.test(lines.slice(0, line).join('\n')) && /^\s*[{/]/.test(text);
  const cause = hasComment ? COMMENT_CAUSE : LIKELY_CAUSES.find(([sign]) => sign.test(nearby))?.[1];

  // An unclosed quote or bracket is noticed only past the document's end.
  const place = line > lines.length ? { line: lines.length, column: 1 } : { line, column };

  return errorAt(
    { ...start, ...place, line: start.line + place.line - 1 },
    cause ?? `not valid YAML or JSON: ${reason}`,
  );
}

function yamlPieces(text: string): Piece[] {
  let offset = 0;

  const pieces = text.split(BOUNDARY).map((piece) => {
    offset += piece.length;
    return { text: piece, offset: offset - piece.length };
  });

  return pieces.filter((piece) => !DIRECTIVES_ONLY.test(piece.text));
}

/** JSON objects in a row, as jq prints them. Undefined if the text is anything else. */
function jsonPieces(text: string): Piece[] | undefined {
  if (!text.trimStart().startsWith('{')) return undefined;

  const pieces: Piece[] = [];
  let offset = 0;
  let depth = 0;
  let quoted = false;

  for (const { 0: token, index } of text.matchAll(/\\.|["{}]/g)) {
    if (token === '"') quoted = !quoted;
    if (quoted || (token !== '{' && token !== '}')) continue;

    depth += token === '{' ? 1 : -1;
    if (depth > 0) continue;

    pieces.push({ text: text.slice(offset, index + 1), offset });
    offset = index + 1;
  }

  const [first] = pieces;
  if (first === undefined || parseJson(first.text) === undefined || /^---/m.test(text)) return undefined;

  return [...pieces, { text: text.slice(offset), offset }];
}

function errorAt(place: Place, message: string): Finding {
  return { ...place, severity: 'error', message };
}
