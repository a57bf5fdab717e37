// The VersionBlocklist controller: says which versions a list blocks, and names an entry that can block none.

import { blocklistKind, type Blocklist } from '../../api/blocklist.ts';
import type { Report } from '../../api/status.ts';
import { parseVersion } from '../../domain/version.ts';
import type { Controller } from '../../runtime/controller.ts';

export function blocklistController(): Controller<Blocklist> {
  return {
    name: 'versionblocklist',
    kind: blocklistKind,
    watches: [],
    access: [],
    concurrency: 4,
    errorPhase: 'Error',
    reconcile: (blocklist) => Promise.resolve({ report: assessBlocklist(blocklist) }),
  };
}

export function assessBlocklist({ spec }: Blocklist): Report {
  const written = spec?.items?.map(({ version }) => version) ?? [];

  const wrong = written.findIndex((version) => parseVersion(version) === undefined);
  if (wrong >= 0) {
    const field = `spec.items[${wrong}].version: ${JSON.stringify(written[wrong])}`;
    const message = `${field} is not a version such as 1.2.3, so it blocks nothing; the other entries apply`;
    return { state: 'stalled', phase: 'Error', reason: 'InvalidSpec', message, fields: {} };
  }

  const message = `blocks ${written.length > 0 ? written.join(', ') : 'no version'}`;
  return { state: 'ready', phase: 'Ready', reason: 'Valid', message, fields: {} };
}
