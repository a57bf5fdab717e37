// Argo CD's build environment: the variables that a source's options may use, and the cluster to render for.

import { displayRepoUrl } from '../../api/repository.ts';
import type { Capabilities } from '../../domain/application/rendering.ts';
import type { RenderJob } from './renderer.ts';

export type Expand = (text: string) => string;

interface Overrides {
  kubeVersion?: string | undefined;
  apiVersions?: string[] | undefined;
}

/** As in a shell, a digit or a special character is a whole name. */
const VARIABLE = /\$(?:\{([^}]*)\}|([*#$@!?\d-]|\w+))/g;

/** An unknown variable is empty, and `$$` is a dollar sign. The cluster is asked only if one of `options` names it. */
export async function expanderFor(job: RenderJob, options: Overrides & object): Promise<Expand> {
  const cluster = /\$\{?KUBE_/.test(JSON.stringify(options)) ? await capabilitiesFor(job, options) : undefined;

  const values = new Map([
    ['$', '$'],
    ['ARGOCD_APP_NAME', job.app.name],
    ['ARGOCD_APP_NAMESPACE', job.destinationNamespace],
    ['ARGOCD_APP_PROJECT_NAME', job.app.project],
    ['ARGOCD_APP_REVISION', job.revision],
    ['ARGOCD_APP_REVISION_SHORT', job.revision.slice(0, 7)],
    ['ARGOCD_APP_REVISION_SHORT_8', job.revision.slice(0, 8)],
    ['ARGOCD_APP_SOURCE_PATH', job.source.path],
    ['ARGOCD_APP_SOURCE_REPO_URL', displayRepoUrl(job.source.repoURL)],
    ['ARGOCD_APP_SOURCE_TARGET_REVISION', job.source.targetRevision],
    ['KUBE_VERSION', cluster?.kubeVersion],
    ['KUBE_API_VERSIONS', cluster?.apiVersions.join(',')],
  ]);

  return (text) =>
    text.replace(VARIABLE, (_, braced?: string, bare?: string) => values.get(braced ?? bare ?? '') ?? '');
}

export async function capabilitiesFor(job: RenderJob, overrides: Overrides): Promise<Capabilities> {
  const written = overrides.kubeVersion || (await job.capabilities()).kubeVersion;
  const apiVersions = overrides.apiVersions?.length ? overrides.apiVersions : (await job.capabilities()).apiVersions;

  // A suffix such as `-eks-1234` would read as a prerelease, which few charts' constraints admit.
  const kubeVersion = /^v?(\d+(\.\d+)+)/.exec(written)?.[1];
  if (kubeVersion === undefined && written !== '') {
    throw new Error(`kubeVersion "${written}" is not a version such as 1.34.0`);
  }

  return { kubeVersion: kubeVersion ?? '', apiVersions };
}
