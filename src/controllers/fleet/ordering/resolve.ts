// Asks the repository which commit a revision names now, with the credentials that the project's Applications have.

import { sourcesOf } from '../../../api/application-source.ts';
import { projectNameOf, type Application } from '../../../api/application.ts';
import { ARGO_SECRETS } from '../../../api/cluster-secret.ts';
import { configMapKind, secretKind } from '../../../api/core.ts';
import { projectKind } from '../../../api/project.ts';
import { accept, refuse, type Result } from '../../../base/result.ts';
import { FULL_COMMIT } from '../../../clients/git/refs.ts';
import type { Reader } from '../../../clients/kube/access.ts';
import { openProject } from '../../../domain/project/project.ts';
import type { Sources } from '../../../runtime/sources/sources.ts';
import { isOf, type Release } from './release.ts';

/** `app` is one of those that read the repository. Rejects if the control namespace cannot be read. */
export async function resolveCommit(
  app: Application,
  { repository, revision }: Pick<Release, 'repository' | 'revision'>,
  { reader, sources, since }: { reader: Reader; sources: Pick<Sources, 'resolve'>; since: number },
): Promise<Result<string>> {
  if (FULL_COMMIT.test(revision.trim())) return accept(revision.trim().toLowerCase());

  const { name, namespace = '' } = app.metadata;
  const [{ items: configMaps }, { items: secrets }, projects] = await Promise.all([
    reader.list(configMapKind, { namespace }),
    reader.list(secretKind, { namespace, selector: ARGO_SECRETS }),
    reader.list(projectKind, { namespace }),
  ]);

  const settings = configMaps.find(({ metadata }) => metadata.name === 'argocd-cm')?.data ?? {};
  const project = openProject(projectNameOf(app), { projects, secrets, settings });
  if (!project.ok) return project;

  const repoURL = sourcesOf(app.spec).find((source) => isOf(repository, source))?.repoURL ?? repository;
  const objection = project.value.sourceObjection(repoURL);
  if (objection !== undefined) return refuse(objection);

  const resolved = await sources.resolve(
    {
      app: { name, namespace, project: projectNameOf(app), annotations: {} },
      sources: [{ repoURL, targetRevision: revision }],
      destinationNamespace: '',
      secrets,
      configMaps,
      sourceObjection: (url) => project.value.sourceObjection(url),
    },
    since,
  );

  return resolved.ok ? accept(resolved.value.revisions[0] ?? '') : resolved;
}
