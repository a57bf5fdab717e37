// How a controller or a command learns of Freezes.

import { freezeKind } from '../api/freeze.ts';
import { keyOf } from '../api/object.ts';
import { messageOf } from '../base/errors.ts';
import type { Reader } from '../clients/kube/access.ts';
import { isKindMissing } from '../clients/kube/errors.ts';
import type { Freezes } from '../domain/freeze.ts';
import type { Watch } from './controller.ts';

export const FREEZE_WATCH: Watch = { kind: freezeKind, concerns: 'all', optional: true };

/** Give it the object's own namespace and the control namespace. It never rejects, so that an abort can go on. */
export async function readFreezes(reader: Reader, namespaces: string[]): Promise<Freezes> {
  try {
    const listings = await Promise.all(
      [...new Set(namespaces)].map((namespace) => reader.list(freezeKind, { namespace })),
    );

    const doubts = listings.flatMap(({ invalid, outdated }) => [
      ...invalid.map(({ object, problem }) => `Freeze ${keyOf(object.metadata)} cannot be read (${problem})`),
      ...(outdated === undefined ? [] : [outdated]),
    ]);
    return { items: listings.flatMap(({ items }) => items), doubt: doubts[0] };
  } catch (error) {
    return { items: [], doubt: isKindMissing(error) ? undefined : messageOf(error) };
  }
}
