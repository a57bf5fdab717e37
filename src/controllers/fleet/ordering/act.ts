// Asks Applications to sync or to refresh, in the way that okra's engine and Argo CD both understand.

import pLimit from 'p-limit';
import { applicationKind, REFRESH_ANNOTATION } from '../../../api/application.ts';
import type { Writer } from '../../../clients/kube/access.ts';
import { isConflict, isNotFound } from '../../../clients/kube/errors.ts';
import type { Orders } from './decide.ts';

const WRITES_AT_ONCE = 16;

/**
 * Tries every order, and then rejects if one was not carried out. A conflict means that the Application was not as the
 * decision saw it, so the caller must look again.
 */
export async function carryOut({ syncs, refreshes }: Orders, write: Pick<Writer, 'patch'>): Promise<void> {
  const refresh = { metadata: { annotations: { [REFRESH_ANNOTATION]: 'normal' } } };

  const writes = [
    ...syncs.map(({ app, operation, annotations }) => ({
      target: app.metadata,
      changes: { operation, ...(annotations && { metadata: { annotations } }) },
    })),
    ...refreshes
      .filter(({ metadata }) => metadata.annotations?.[REFRESH_ANNOTATION] === undefined)
      .map(({ metadata: { name, namespace } }) => ({ target: { name, namespace }, changes: refresh })),
  ];

  const errors: unknown[] = [];
  const limit = pLimit(WRITES_AT_ONCE);

  await Promise.all(
    writes.map(({ target, changes }) =>
      limit(() => write.patch(applicationKind, target, changes)).catch((error: unknown) => {
        if (!isNotFound(error)) errors.push(error);
      }),
    ),
  );

  if (errors.length > 0) throw errors.find((error) => !isConflict(error)) ?? errors[0];
}
