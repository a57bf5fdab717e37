// What an Application's `kustomize` options change in its kustomization.

import type { Source } from '../../../api/application-source.ts';
import { about, pathFrom, type Inputs } from '../inputs.ts';
import type { Expand } from '../variables.ts';
import { textsAt, valuesAt } from './fields.ts';
import type { Kustomization } from './references.ts';

type Options = NonNullable<Source['kustomize']>;

export interface Edit {
  field: string;
  /** For `kustomize`. */
  args: string[];
}

/** These name paths, so they are added before the kustomization's references are followed. */
export async function withAdditions(base: Kustomization, options: Options, inputs: Inputs): Promise<Kustomization> {
  const document = { ...base.document };
  const components: string[] = [];

  for (const component of options.components ?? []) {
    const found = await about('kustomize.components', () => inputs.find(pathFrom(base.folder, component)));
    if (found || !options.ignoreMissingComponents) components.push(component);
  }

  if (components.length > 0) document.components = [...new Set([...textsAt(document, 'components'), ...components])];
  if (options.patches?.length) document.patches = [...valuesAt(document, 'patches'), ...options.patches];

  return { ...base, document };
}

/** The rest is left to `kustomize edit`, which knows how each merges with what is there. */
export function editsFor(options: Options, expand: Expand): Edit[] {
  const edit = (field: string, command: string[], values: (string | undefined)[]): Edit[] => {
    const given = values.flatMap((value) => value || []);
    return given.length === 0 ? [] : [{ field: `kustomize.${field}`, args: ['edit', ...command, '--', ...given] }];
  };

  const labelFlags = [
    ...(options.forceCommonLabels ? ['--force'] : []),
    ...(options.labelWithoutSelector ? ['--without-selector'] : []),
    ...(options.labelIncludeTemplates ? ['--include-templates'] : []),
  ];
  const annotationFlags = options.forceCommonAnnotations ? ['--force'] : [];
  const annotations = pairs(options.commonAnnotations, options.commonAnnotationsEnvsubst ? expand : String);
  const replicas = (options.replicas ?? []).map(({ name, count }) => `${name}=${count}`);

  return [
    ...edit('namePrefix', ['set', 'nameprefix'], [options.namePrefix]),
    ...edit('nameSuffix', ['set', 'namesuffix'], [options.nameSuffix]),
    ...edit('images', ['set', 'image'], (options.images ?? []).map(expand)),
    ...edit('replicas', ['set', 'replicas'], replicas),
    ...edit('commonLabels', ['add', 'label', ...labelFlags], pairs(options.commonLabels, expand)),
    ...edit('commonAnnotations', ['add', 'annotation', ...annotationFlags], annotations),
    ...edit('namespace', ['set', 'namespace'], [options.namespace]),
  ];
}

function pairs(values: Record<string, string> | undefined, expand: Expand): string[] {
  return Object.entries(values ?? {}).map(([name, value]) => `${name}:${expand(value)}`);
}
