// Works out where each object goes, and refuses what it can before anything is written.

import * as z from 'zod';
import { crdKind } from '../../api/crd.ts';
import type { Kind } from '../../api/kind.ts';
import { rawObject, type RawObject } from '../../api/object.ts';
import type { KindResolver } from '../../clients/kube/discovery.ts';
import { groupOf } from '../../clients/kube/paths.ts';
import type { FieldPath } from '../../lang/yaml-source.ts';
import { catalogKind } from '../lint/kinds.ts';
import { describePlace, findingOn, type Finding, type Manifest } from '../manifests/manifest.ts';
import { inApplyOrder } from './order.ts';
import { wantedObject } from './wanted.ts';

export interface Namespaces {
  /** For the objects that name none. */
  fallback: string;
  /** The user named it, so an object that names another is a mistake. */
  isDemanded: boolean;
}

export interface Step {
  manifest: Manifest;
  kind: Kind<RawObject>;
  wanted: RawObject;
  /** The server gets this kind from a CRD in the same files. */
  awaitsCrd: boolean;
}

const definition = z.object({
  group: z.string(),
  scope: z.string(),
  names: z.object({ kind: z.string(), plural: z.string() }),
  versions: z.array(z.object({ name: z.string() })),
});

/** The manifests must have passed lint. With any finding, none of the steps may be taken. */
export async function prepare(
  manifests: Manifest[],
  resolver: KindResolver,
  { fallback, isDemanded }: Namespaces,
): Promise<{ steps: Step[]; findings: Finding[] }> {
  const steps = new Map<string, Step>();
  const findings: Finding[] = [];

  for (const manifest of inApplyOrder(manifests)) {
    const { object, name, namespace = fallback } = manifest;
    const refuse = (path: FieldPath, message: string): void =>
      void findings.push(findingOn(manifest, { severity: 'error', path, message }));

    const served = await resolver.resolve(object);
    const kind = served ?? definedKind(object, manifests);

    const key = JSON.stringify([groupOf(object), object.kind, kind?.namespaced && namespace, name]);
    const twin = steps.get(key)?.manifest;

    if (!kind) {
      const remedy = catalogKind(object) ? 'run "okra install"' : 'correct it, or install its CRD';
      refuse(['kind'], `the cluster has no ${object.kind} in ${object.apiVersion}; ${remedy}`);
    } else if (name === undefined) {
      refuse(['metadata', 'generateName'], 'only an object with a name can be applied; use "kubectl create"');
    } else if (kind.namespaced && isDemanded && namespace !== fallback) {
      refuse(['metadata', 'namespace'], `is ${namespace}, and -n says ${fallback}; remove one, or make them agree`);
    } else if (twin) {
      refuse([], `would replace the one at ${describePlace(twin.placeOf([]))}; apply only one of them`);
    } else {
      const wanted = wantedObject(manifest, kind.namespaced ? namespace : undefined);
      steps.set(key, { manifest, kind, wanted, awaitsCrd: !served });
    }
  }

  return { steps: [...steps.values()], findings };
}

function definedKind({ apiVersion, kind }: Manifest['object'], manifests: Manifest[]): Kind<RawObject> | undefined {
  const crd = manifests
    .flatMap(({ object }) => (object.kind === crdKind.kind ? (definition.safeParse(object.spec).data ?? []) : []))
    .find(
      ({ group, names, versions }) =>
        names.kind === kind && versions.some(({ name }) => `${group}/${name}` === apiVersion),
    );
  if (!crd) return undefined;

  const namespaced = crd.scope === 'Namespaced';
  return { apiVersion, kind, plural: crd.names.plural, namespaced, statusSubresource: false, schema: rawObject };
}
