// Writes the text of docs/reference/: a page for each kind, from the same schema as its CRD.

import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import * as z from 'zod';
import { CUSTOM_KINDS } from '../src/api/catalog.ts';
import { INT_OR_STRING, type CrdSchema } from '../src/api/crd-schema.ts';
import { objectSchemaOf } from '../src/api/crd.ts';
import type { CustomKind } from '../src/api/kind.ts';
import { DURATION_PATTERN } from '../src/lang/duration.ts';

export const REFERENCE_FOLDER = fileURLToPath(new URL('../docs/reference/', import.meta.url));

const NOTICE = '<!-- Generated from src/api by `npm run docs`. -->';

const celRules = z.array(z.object({ message: z.string().optional(), rule: z.string() })).default([]);

/** Each page's text by its file name. */
export async function referencePages(): Promise<Map<string, string>> {
  const style = { ...(await resolveConfig(REFERENCE_FOLDER)), parser: 'markdown' };

  const pages = new Map([['README.md', await format(indexPage(), style)]]);
  for (const kind of CUSTOM_KINDS) pages.set(fileOf(kind), await format(kindPage(kind), style));

  return pages;
}

function fileOf({ kind }: CustomKind): string {
  return `${kind.toLowerCase()}.md`;
}

function indexPage(): string {
  const rows = CUSTOM_KINDS.map((kind) => [
    `[${kind.kind}](${fileOf(kind)})`,
    `\`${kind.apiVersion}\``,
    kind.description,
  ]);

  return [
    NOTICE,
    '# Reference',
    'Every field of every kind. `kubectl explain` shows the same texts.',
    table(['Kind', 'API version', 'What it is'], rows),
  ].join('\n\n');
}

function kindPage(kind: CustomKind): string {
  const { spec, operation, status } = objectSchemaOf(kind).properties ?? {};
  const names = [kind.plural, ...(kind.shortNames ?? [])].map((name) => `\`${name}\``).join(', ');
  const seen = new Map<string, string>();
  const scope = kind.namespaced ? 'Namespaced' : 'Cluster';

  return [
    NOTICE,
    `# ${kind.kind}`,
    kind.description,
    table(['API version', 'Scope', 'Names for kubectl'], [[`\`${kind.apiVersion}\``, scope, names]]),
    ...Object.entries({ spec, operation, status }).flatMap(([path, part]) => (part ? sections(path, part, seen) : [])),
  ].join('\n\n');
}

/** A section for the object at `path`, then one for each object inside it. `seen` has the path of each one so far. */
function sections(path: string, object: CrdSchema, seen: Map<string, string>): string[] {
  const fields = Object.entries(object.properties ?? {});
  if (fields.length === 0) return [];

  seen.set(shapeOf(object), path);

  const inner: string[] = [];
  const rows = fields.map(([name, field]) => {
    const { element, suffix } = unwrap(field);
    const elementPath = `${path}.${name}${suffix}`;
    if (!seen.has(shapeOf(element))) inner.push(...sections(elementPath, element, seen));

    const required = object.required?.includes(name) ? 'Required.' : '';
    const meaning = [required, field.description ?? element.description, ...limitsOf(field)];

    return [`\`${name}\``, typeName(field, seen), meaning.filter(Boolean).join(' ')];
  });

  return [`## ${path}`, table(['Field', 'Type', 'Meaning'], rows), ...rulesOf(object), ...inner];
}

/** Looks through lists and maps to what they hold. */
function unwrap(schema: CrdSchema): { element: CrdSchema; suffix: string } {
  const content = schema.items ?? schema.additionalProperties;
  if (!content) return { element: schema, suffix: '' };

  const { element, suffix } = unwrap(content);
  return { element, suffix: `${schema.items ? '[]' : '.NAME'}${suffix}` };
}

function shapeOf({ description, nullable, ...shape }: CrdSchema): string {
  return JSON.stringify(shape);
}

function typeName(schema: CrdSchema, seen: Map<string, string>): string {
  if (schema.items) return `list of ${typeName(schema.items, seen)}`;
  if (schema.additionalProperties) return `map of ${typeName(schema.additionalProperties, seen)}`;
  if (Array.isArray(schema.enum)) {
    return schema.enum.map((value) => `\`${JSON.stringify(value).replace(/^"(.+)"$/, '$1')}\``).join(', ');
  }

  const text = schema.pattern === DURATION_PATTERN ? 'duration' : 'string';
  if (schema[INT_OR_STRING]) return `integer or ${text}`;
  if (schema.type === 'string') return text;

  const section = seen.get(shapeOf(schema));
  return section ? `[object](#${section.toLowerCase().replace(/[^a-z0-9-]/g, '')})` : (schema.type ?? 'any');
}

function limitsOf(schema: CrdSchema): string[] {
  const { minimum, maximum, minItems, maxItems, maxLength } = schema;

  return [
    range(minimum, maximum, ''),
    range(minItems, maxItems, ' in the list'),
    range(undefined, maxLength, ' characters'),
    ...(schema.properties ? [] : rulesOf(schema)),
  ];
}

function range(least: unknown, most: unknown, unit: string): string {
  if (least === undefined) return most === undefined ? '' : `At most ${most}${unit}.`;

  return most === undefined ? `At least ${least}${unit}.` : `From ${least} to ${most}${unit}.`;
}

function rulesOf(schema: CrdSchema): string[] {
  const rules = celRules.parse(schema['x-kubernetes-validations']);
  return rules.map(({ message, rule }) => `Checked when applied: ${message ?? `\`${rule}\``}.`);
}

function table(headings: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;

  return [headings, headings.map(() => '---'), ...rows].map(line).join('\n');
}
