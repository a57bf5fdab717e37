// The names that people call kinds by.

import { CUSTOM_KINDS } from '../../api/catalog.ts';
import { isOwnKind } from '../../api/crd.ts';
import type { CustomKind } from '../../api/kind.ts';
import type { KubeObject } from '../../api/object.ts';
import { accept, refuse, type Result } from '../../base/result.ts';
import { groupOf } from '../../clients/kube/paths.ts';
import { nearest } from '../../base/suggest.ts';

/** `okra` is the category that the CRDs declare. */
const CATEGORIES = new Map([
  ['all', CUSTOM_KINDS],
  ['okra', CUSTOM_KINDS.filter(isOwnKind)],
]);

export function isCategory(word: string): boolean {
  return CATEGORIES.has(word.toLowerCase());
}

/** Takes what kubectl does: any case, and `cells.okra.mumo.co` or `cells.v1alpha1.okra.mumo.co`. */
export function kindsNamed(word: string): Result<CustomKind[]> {
  const lower = word.toLowerCase();
  const [name = '', ...rest] = lower.split('.');
  const qualifier = rest.join('.');

  const isMeant = (kind: CustomKind): boolean => {
    const qualifiers = ['', groupOf(kind), kind.apiVersion.split('/').reverse().join('.')];
    return namesOf(kind).includes(name) && qualifiers.includes(qualifier);
  };

  const kinds = CATEGORIES.get(lower) ?? CUSTOM_KINDS.filter(isMeant);
  if (kinds.length > 0) return accept(kinds);

  const guess = nearest(name, [...CUSTOM_KINDS.flatMap(namesOf), ...CATEGORIES.keys()]);
  const hint = guess ? `did you mean ${guess}?` : `okra's are ${CUSTOM_KINDS.map(({ plural }) => plural).join(', ')}`;
  return refuse(`there is no kind ${JSON.stringify(word)}; ${hint}`);
}

function namesOf({ plural, kind, shortNames = [] }: CustomKind): string[] {
  return [plural, kind.toLowerCase(), ...shortNames];
}

/** As kubectl's `-o name` prints it: `cell.okra.mumo.co/web`. */
export function qualifiedName(object: KubeObject): string {
  return `${object.kind.toLowerCase()}.${groupOf(object)}/${object.metadata.name}`;
}
