// Holds an AppProject that has the cascade's finalizer until no Application names it, since they need it to be deleted.

import { applicationKind, CASCADE_FINALIZER, projectNameOf } from '../../api/application.ts';
import { projectKind, type AppProject } from '../../api/project.ts';
import type { Controller } from '../../runtime/controller.ts';

const LOOK_EVERY_MS = 1000;

export function projectController(): Controller<AppProject> {
  return {
    name: 'appproject',
    kind: projectKind,
    // Waking every project at each change of an Application would cost more than a deletion's few looks.
    watches: [{ kind: applicationKind, concerns: 'owner' }],
    access: [],
    concurrency: 4,
    errorPhase: 'Error',

    async reconcile({ metadata }, { cache, write, clock }) {
      const { name, namespace, deletionTimestamp, finalizers = [] } = metadata;
      if (deletionTimestamp === undefined || !finalizers.includes(CASCADE_FINALIZER)) return {};

      const { items, outdated } = await cache.list(applicationKind, { namespace });
      if (outdated !== undefined || items.some((app) => projectNameOf(app) === name)) {
        return { wakeAt: clock.now() + LOOK_EVERY_MS };
      }

      await write.patch(projectKind, metadata, {
        metadata: { finalizers: finalizers.filter((each) => each !== CASCADE_FINALIZER) },
      });
      return {};
    },

    // A project has no status for this. Its Applications say what is wrong with it.
    refuse: () => Promise.resolve(),
  };
}
