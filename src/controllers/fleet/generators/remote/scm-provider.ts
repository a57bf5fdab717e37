// The SCM provider generator: one set of parameters for each chosen branch of an organization's repositories.

import pLimit from 'p-limit';
import type { ScmProviderGenerator } from '../../../../api/application-set-remote.ts';
import { accept, refuse, type Result } from '../../../../base/result.ts';
import { normalize } from '../../../../lang/template/functions/names.ts';
import { compareText } from '../../../../lang/template/value.ts';
import type { Generator, GeneratorContext, Parameters } from '../generator.ts';
import { allOf, choiceProblem, nameProblem, NO_PROVIDER, providerProblem, settled, type Stage } from './checks.ts';
import { githubOrganization } from './github.ts';
import { gitlabGroup } from './gitlab.ts';
import { fullName, type Branch, type Organization, type Repository } from './hosted.ts';
import { branchFiltersFor, compileFilters, type Filter, type PathCondition } from './repository-filters.ts';

interface Candidate {
  repository: Repository;
  branch: Branch;
  /** It is chosen if all the conditions of one of these hold. */
  alternatives: PathCondition[][];
}

const REQUESTS_AT_ONCE = 8;

export function scmProviderProblem(settings: ScmProviderGenerator, stage: Stage = 'written'): string | undefined {
  const { github, gitlab, cloneProtocol } = settings;
  const filters = compileFilters(settings.filters);

  return (
    providerProblem(settings, stage) ??
    nameProblem('github.organization', github?.organization) ??
    nameProblem('gitlab.group', gitlab?.group) ??
    choiceProblem('cloneProtocol', settled(cloneProtocol, stage), ['ssh', 'https']) ??
    (filters.ok ? undefined : filters.problem)
  );
}

export const generateFromScmProvider: Generator<ScmProviderGenerator> = async (settings, context) => {
  const problem = scmProviderProblem(settings, 'rendered');
  if (problem !== undefined) return refuse(problem);

  const filters = compileFilters(settings.filters);
  if (!filters.ok) return filters;

  const organization = await organizationOf(settings, context);
  if (!organization.ok) return organization;

  const chosen = await choose(organization.value, filters.value);
  if (!chosen.ok) return chosen;

  const protocol = settings.cloneProtocol === 'https' ? 'https' : 'ssh';
  return accept(chosen.value.sort(byName).map((candidate) => parametersOf(candidate, protocol, context.goTemplate)));
};

async function organizationOf(
  { github, gitlab }: ScmProviderGenerator,
  context: GeneratorContext,
): Promise<Result<Organization>> {
  if (github) return githubOrganization(github, context);

  return gitlab ? gitlabGroup(gitlab, context) : refuse(NO_PROVIDER);
}

async function choose(organization: Organization, filters: Filter[]): Promise<Result<Candidate[]>> {
  const repositories = await organization.repositories();
  if (!repositories.ok) return repositories;

  const candidates = await gather(repositories.value, (repository) => candidatesIn(repository, filters, organization));
  if (!candidates.ok) return candidates;

  return gather(candidates.value, async (candidate) => {
    const passes = await hasItsPaths(candidate, organization);
    return passes.ok ? accept(passes.value ? [candidate] : []) : passes;
  });
}

async function candidatesIn(
  repository: Repository,
  filters: Filter[],
  organization: Organization,
): Promise<Result<Candidate[]>> {
  const remaining = branchFiltersFor(repository, filters);
  if (remaining.length === 0) return accept([]);

  const branches = await organization.branches(repository);
  if (!branches.ok) return branches;

  return accept(
    branches.value.flatMap((branch) => {
      const alternatives = remaining.filter((filter) => filter.matchesBranch(branch.name)).map(({ paths }) => paths);
      return alternatives.length > 0 ? [{ repository, branch, alternatives }] : [];
    }),
  );
}

/** Asks no more than the answer needs. It asks about the commit, since the branch may have moved or gone by now. */
async function hasItsPaths(
  { repository, branch, alternatives }: Candidate,
  organization: Organization,
): Promise<Result<boolean>> {
  const holdAll = async (conditions: PathCondition[]): Promise<Result<boolean>> => {
    for (const { path, exists } of conditions) {
      const found = path.length === 0 ? accept(true) : await organization.hasPath(repository, branch.sha, path);
      if (!found.ok) return found;
      if (found.value !== exists) return accept(false);
    }

    return accept(true);
  };

  for (const conditions of alternatives) {
    const holds = await holdAll(conditions);
    if (!holds.ok || holds.value) return holds;
  }

  return accept(false);
}

/** Works on a few items at a time, and starts on no more once one has been refused. */
async function gather<T, R>(items: T[], work: (item: T) => Promise<Result<R[]>>): Promise<Result<R[]>> {
  const limit = pLimit(REQUESTS_AT_ONCE);
  let hasFailed = false;

  const attempt = async (item: T): Promise<Result<R[]>> => {
    if (hasFailed) return accept([]);

    const result = await work(item);
    if (!result.ok) hasFailed = true;
    return result;
  };

  const results = allOf(await Promise.all(items.map((item) => limit(attempt, item))));
  return results.ok ? accept(results.value.flat()) : results;
}

function byName(left: Candidate, right: Candidate): number {
  return (
    compareText(fullName(left.repository), fullName(right.repository)) ||
    compareText(left.branch.name, right.branch.name)
  );
}

function parametersOf({ repository, branch }: Candidate, protocol: 'ssh' | 'https', goTemplate: boolean): Parameters {
  return {
    organization: repository.owner,
    repository: repository.name,
    repository_id: goTemplate ? repository.id : String(repository.id),
    url: repository.urls[protocol],
    branch: branch.name,
    branchNormalized: normalize(branch.name),
    sha: branch.sha,
    short_sha: branch.sha.slice(0, 8),
    short_sha_7: branch.sha.slice(0, 7),
    labels: repository.topics.join(','),
  };
}
