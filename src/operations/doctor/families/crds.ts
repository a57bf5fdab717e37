// Whether each CRD is there, served, and the one that this version of okra expects.

import { isDeepStrictEqual } from 'node:util';
import { CUSTOM_KINDS } from '../../../api/catalog.ts';
import { crdKind, crdName, crdOf, isEstablished, isManagedByOkra, isOwnKind, type Crd } from '../../../api/crd.ts';
import type { CustomKind } from '../../../api/kind.ts';
import { parseJson } from '../../../lang/json.ts';
import { isOurCopy } from '../../install.ts';
import type { Family } from '../family.ts';
import { fail, pass, type Verdict } from '../verdict.ts';

const INSTALL = 'run "okra install", of the same version as okrad, and restart okrad';

export const crdsFamily: Family = {
  name: 'crds',

  plan: ({ cluster }) =>
    Promise.resolve(
      CUSTOM_KINDS.map((kind) => ({
        subject: crdName(kind),
        run: async () => judge(kind, await cluster.get(crdKind, { name: crdName(kind) })),
      })),
    ),
};

function judge(kind: CustomKind, crd: Crd | undefined): Verdict {
  if (!crd) return fail('it is missing', INSTALL);

  if (crd.metadata.deletionTimestamp !== undefined) {
    return fail('it is being deleted', `remove its objects' finalizers or wait, then ${INSTALL}`);
  }
  if (!isEstablished(crd)) {
    const cause = crd.status?.conditions?.find(({ status }) => status === 'False')?.message ?? 'no reason is given';
    return fail(`it is not established: ${cause}`, 'wait, or remove the other CRD that has its names');
  }

  if (!isOwnKind(kind) && !isOurCopy(crd)) return judgeArgos(kind, crd);

  // Through JSON, as it would reach the API server.
  const wanted = parseJson(JSON.stringify(crdOf(kind).spec.versions));
  if (isDeepStrictEqual(crd.spec.versions, wanted)) return pass("okra's, and current");

  return isManagedByOkra(crd)
    ? fail("it is okra's, but not that of this version", INSTALL)
    : fail("it is still mumoshu/okra's, and would drop fields that okrad writes", INSTALL);
}

function judgeArgos({ apiVersion }: CustomKind, { spec }: Crd): Verdict {
  const isServed = spec.versions.some(({ name, served }) => `${spec.group}/${name}` === apiVersion && served === true);

  return isServed
    ? pass("Argo's own, which okra uses as it is")
    : fail(`it is Argo's own, and does not serve ${apiVersion}`, 'install a release of Argo Rollouts that serves it');
}
