// Checks and renders the `spec.template.metadata` of a set.

import type { MetadataTemplate } from '../../api/cluster-set.ts';
import { GENERATED_KEYS_ANNOTATION, VERSION_LABEL } from '../../api/labels.ts';
import { accept, refuse, type Result } from '../../base/result.ts';
import { versionLabelOf } from '../../domain/version.ts';
import { compileTemplate, type Template } from '../../lang/template/template.ts';
import type { Stamp } from './changes.ts';
import { isLabelValue, isMetadataKey, isObjectName } from './names.ts';

interface Field {
  map: 'name' | keyof Stamp;
  key: string;
  path: string;
  template: Template;
}

export type CompiledMetadata = Field[];

export interface RenderedMetadata extends Stamp {
  name?: string;
}

/** These render on the thread that steers traffic, and a name or a label takes a few steps. */
const MAX_STEPS = 10_000;

const NAME_RULE = 'a name holds up to 253 lowercase letters, digits, dots and dashes';
const LABEL_RULE = 'a label holds up to 63 letters, digits, dots, dashes and underscores';

/** `reserved` holds the keys that okra writes itself, and a template may not. One that ends in `/` is a prefix. */
export function compileMetadata(
  metadata: MetadataTemplate = {},
  reserved: string[],
  root = 'spec.template.metadata',
): Result<CompiledMetadata> {
  const sources = [
    ...(metadata.name === undefined ? [] : [{ map: 'name' as const, key: 'name', source: metadata.name }]),
    ...(['labels', 'annotations'] as const).flatMap((map) =>
      Object.entries(metadata[map] ?? {}).map(([key, source]) => ({ map, key, source })),
    ),
  ];

  const fields: Field[] = [];
  for (const { map, key, source } of sources) {
    const path = `${root}.${map}${map === 'name' ? '' : `[${JSON.stringify(key)}]`}`;

    if (!isMetadataKey(key)) return refuse(`${path}: this is not a valid key; write name or example.com/name`);
    if (isAmong([...reserved, GENERATED_KEYS_ANNOTATION], key)) return refuse(`${path}: okra sets this; remove it`);

    const template = compileText(source);
    if (!template.ok) return refuse(`${path}: ${template.problem}`);

    fields.push({ map, key, path, template: template.value });
  }

  return accept(fields);
}

function isAmong(reserved: string[], key: string): boolean {
  return reserved.some((one) => (one.endsWith('/') ? key.startsWith(one) : key === one));
}

export function compileText(source: string): Result<Template> {
  return compileTemplate(source, { missingKey: 'error', maxSteps: MAX_STEPS });
}

export function renderMetadata(fields: CompiledMetadata, variables: object): Result<RenderedMetadata> {
  const rendered: RenderedMetadata = { labels: {}, annotations: {} };

  for (const field of fields) {
    const text = renderField(field, variables);
    if (!text.ok) return refuse(`${field.path}: ${text.problem}`);

    if (field.map === 'name') rendered.name = text.value;
    else rendered[field.map][field.key] = text.value;
  }

  return accept(rendered);
}

function renderField({ map, key, template }: Field, variables: object): Result<string> {
  const text = template.render(variables);
  if (!text.ok || map === 'annotations') return text;

  const invalid = (rule: string): Result<string> =>
    refuse(`gives ${JSON.stringify(text.value.slice(0, 300))}; ${rule}`);

  if (map === 'name') return isObjectName(text.value) ? text : invalid(NAME_RULE);

  const value = key === VERSION_LABEL ? versionLabelOf(text.value) : text.value;
  return isLabelValue(value) ? accept(value) : invalid(LABEL_RULE);
}
