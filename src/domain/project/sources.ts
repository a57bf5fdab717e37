// Which repositories a project may read.

import { secretText, type Secret } from '../../api/core.ts';
import { SECRET_TYPE_LABEL } from '../../api/labels.ts';
import { displayRepoUrl, normalizeRepoUrl, REPOSITORY_SECRET_TYPE, sameRepository } from '../../api/repository.ts';
import { matchesGlob } from '../../lang/glob.ts';
import { admits, globOf, isExclusion } from './pattern.ts';

/** Git and HTTP servers resolve these, so `team/../other` would pass for a repository of `team`. */
const DOT_SEGMENT = /[/:\\](\.|%2e){1,2}([/\\]|$)/;

/** Completes the sentence "AppProject x …". */
export function sourceObjection(
  repoURL: string,
  patterns: string[],
  project: string,
  secrets: Secret[],
): string | undefined {
  const url = normalizeRepoUrl(repoURL);
  const refusal = (remedy: string): string => `does not allow the repository ${displayRepoUrl(repoURL)}; ${remedy}`;

  const excluding = patterns.find(
    (pattern) => isExclusion(pattern) && matchesUrl(plainest(globOf(pattern)), plainest(repoURL)),
  );
  if (excluding) return refusal(`spec.sourceRepos excludes it with ${displayRepoUrl(globOf(excluding))}`);

  if (DOT_SEGMENT.test(url) && patterns.some((pattern) => pattern !== '*')) {
    return refusal('write its URL without "." and ".."');
  }

  const isAllowed =
    patterns.some((pattern) => admits(pattern, (glob) => matchesUrl(normalizeRepoUrl(glob), url))) ||
    secrets.some((secret) => isScoped(secret, project, repoURL));

  return isAllowed ? undefined : refusal(`add it with \`okractl proj add-source ${project} URL\``);
}

function matchesUrl(glob: string, url: string): boolean {
  return glob === '*' || matchesGlob(glob, url, { separators: '/' });
}

/** A user name or the default port does not make it another repository, so neither gets round an exclusion. */
function plainest(url: string): string {
  return normalizeRepoUrl(displayRepoUrl(url))
    .replace(/^(https:\/\/[^/]*):443(?=\/|$)/, '$1')
    .replace(/^([^/]*@[^/]*):22(?=\/|$)/, '$1');
}

function isScoped(secret: Secret, project: string, repoURL: string): boolean {
  return (
    secret.metadata.labels?.[SECRET_TYPE_LABEL] === REPOSITORY_SECRET_TYPE &&
    secretText(secret, 'project')?.trim() === project &&
    sameRepository(secretText(secret, 'url') ?? '', repoURL)
  );
}
