// The checks of settings that the SCM provider and pull request generators share. They ask no server.

import type { GithubAccess, GitlabAccess } from '../../../../api/application-set-remote.ts';
import { accept, refuse, type Result } from '../../../../base/result.ts';
import { parseHttpUrl } from '../../../../base/url-guard.ts';
import { compileRegexp } from '../../../../lang/regexp.ts';

/** Whether a text matches. With no pattern, all do. */
export type Matcher = (text: string) => boolean;

/** In a matrix, settings as they are written may hold templates, and those can be judged only once they are rendered. */
export type Stage = 'written' | 'rendered';

export const NO_PROVIDER = 'it names no provider; set github or gitlab';

const OTHER_PROVIDERS = ['gitea', 'bitbucket', 'bitbucketServer', 'azureDevOps', 'azuredevops', 'awsCodeCommit'];

interface Providers extends Record<string, unknown> {
  github?: GithubAccess | undefined;
  gitlab?: GitlabAccess | undefined;
}

export function providerProblem(settings: Providers, stage: Stage): string | undefined {
  const { github, gitlab } = settings;

  const other = OTHER_PROVIDERS.find((name) => settings[name] !== undefined);
  if (other) return `${other} is not a provider that okra supports; use github or gitlab, or a plugin generator`;

  if (github && gitlab) return 'github and gitlab are both set; give each a generator of its own';
  if (github?.appSecretName) return 'github.appSecretName: okra does not sign in as a GitHub App; use tokenRef';
  if (github) return accessProblem('github', github, stage);
  if (gitlab) return accessProblem('gitlab', gitlab, stage);

  return NO_PROVIDER;
}

/** The text, if it is final. */
export function settled(text: string | undefined, stage: Stage): string | undefined {
  return stage === 'written' && text?.includes('{{') ? undefined : text;
}

/** No encoding keeps `.` and `..` from moving within a URL's path. */
export function nameProblem(field: string, name: string | undefined): string | undefined {
  return name !== undefined && /^\.{0,2}$/.test(name) ? `${field}: ${JSON.stringify(name)} is not a name` : undefined;
}

export function choiceProblem(field: string, value: string | undefined, choices: string[]): string | undefined {
  if (!value || choices.includes(value)) return undefined;

  return `${field} is ${JSON.stringify(value)}; write one of ${choices.join(', ')}`;
}

/** Does not repeat the URL, which may hold a credential. */
export function serverUrlProblem(field: string, text: string): string | undefined {
  const url = parseHttpUrl(text);
  if (!url.ok) return `${field}: ${url.problem}`;

  const { username, password, search, hash } = url.value;
  if (username || password) return `${field} has a user or a password in it; keep the token in a Secret`;

  return search || hash ? `${field} has a query or a fragment; end it with its path` : undefined;
}

export function compileMatcher(field: string, pattern = ''): Result<Matcher> {
  const regexp = compileRegexp(pattern);

  return regexp.ok ? accept((text) => regexp.value.test(text)) : refuse(`${field}: ${regexp.problem}`);
}

/** All the values, or the first refusal. */
export function allOf<T>(results: Result<T>[]): Result<T[]> {
  return results.find((result) => !result.ok) ?? accept(results.flatMap((result) => (result.ok ? [result.value] : [])));
}

function accessProblem(provider: string, access: GithubAccess | GitlabAccess, stage: Stage): string | undefined {
  const { tokenRef } = access;
  const api = settled(access.api, stage);

  return (
    (api ? serverUrlProblem(`${provider}.api`, api) : undefined) ??
    nameProblem(`${provider}.tokenRef.secretName`, tokenRef?.secretName) ??
    nameProblem(`${provider}.tokenRef.key`, tokenRef?.key)
  );
}
