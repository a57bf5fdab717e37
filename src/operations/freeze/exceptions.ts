// Finds the exceptions of a Freeze that name nothing, since a misspelt one would leave a hotfix waiting.

import { applicationSetKind } from '../../api/application-set.ts';
import { applicationKind } from '../../api/application.ts';
import { cellKind } from '../../api/cell.ts';
import type { Freeze, FreezeException } from '../../api/freeze.ts';
import type { Kind } from '../../api/kind.ts';
import { promotionKind } from '../../api/promotion.ts';
import type { KubeClient } from '../../clients/kube/client.ts';
import { isKindMissing, KubeError } from '../../clients/kube/errors.ts';

const KINDS: Record<FreezeException['kind'], Kind> = {
  Cell: cellKind,
  Promotion: promotionKind,
  Application: applicationKind,
  ApplicationSet: applicationSetKind,
};

/** Each comes with its namespace. One that cannot be looked up is not among them. */
export async function idleExceptions(client: KubeClient, { metadata, spec }: Freeze): Promise<FreezeException[]> {
  const exceptions = (spec.except ?? []).map((each) => ({ ...each, namespace: each.namespace ?? metadata.namespace }));

  const isAbsent = async (exception: FreezeException): Promise<boolean> => {
    try {
      return (await client.getRaw(KINDS[exception.kind], exception)) === undefined;
    } catch (error) {
      if (!(error instanceof KubeError)) throw error;
      return isKindMissing(error);
    }
  };

  const absences = await Promise.all(exceptions.map(isAbsent));
  return exceptions.filter((_, index) => absences[index]);
}
