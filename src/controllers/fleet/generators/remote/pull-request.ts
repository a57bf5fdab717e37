// The pull request generator: one set of parameters for each chosen pull request of a repository.

import type { PullRequestGenerator } from '../../../../api/application-set-remote.ts';
import { accept, refuse, type Result } from '../../../../base/result.ts';
import type { Generator, GeneratorContext, Parameters } from '../generator.ts';
import {
  allOf,
  choiceProblem,
  compileMatcher,
  nameProblem,
  NO_PROVIDER,
  providerProblem,
  settled,
  type Stage,
} from './checks.ts';
import { githubPullRequests } from './github.ts';
import { gitlabMergeRequests } from './gitlab.ts';
import type { PullRequest } from './hosted.ts';
import { slugOf } from './slug.ts';

type Filter = (pull: PullRequest) => boolean;

const STATES = ['opened', 'closed', 'merged', 'locked', 'all'];

export function pullRequestProblem(settings: PullRequestGenerator, stage: Stage = 'written'): string | undefined {
  const { github, gitlab } = settings;
  const filters = compileFilters(settings);

  return (
    providerProblem(settings, stage) ??
    nameProblem('github.owner', github?.owner) ??
    nameProblem('github.repo', github?.repo) ??
    nameProblem('gitlab.project', gitlab?.project) ??
    choiceProblem('gitlab.pullRequestState', settled(gitlab?.pullRequestState, stage), STATES) ??
    (filters.ok ? undefined : filters.problem)
  );
}

export const generateFromPullRequests: Generator<PullRequestGenerator> = async (settings, context) => {
  const problem = pullRequestProblem(settings, 'rendered');
  if (problem !== undefined) return refuse(problem);

  const filters = compileFilters(settings);
  if (!filters.ok) return filters;

  const pulls = await listPullRequests(settings, context);
  if (!pulls.ok) return pulls;

  return accept(
    pulls.value
      .filter((pull) => filters.value.length === 0 || filters.value.some((passes) => passes(pull)))
      .sort((left, right) => left.number - right.number)
      .map((pull) => parametersOf(pull, context.goTemplate)),
  );
};

async function listPullRequests(
  { github, gitlab, continueOnRepoNotFoundError = false }: PullRequestGenerator,
  context: GeneratorContext,
): Promise<Result<PullRequest[]>> {
  if (github) return githubPullRequests(github, continueOnRepoNotFoundError, context);

  return gitlab ? gitlabMergeRequests(gitlab, continueOnRepoNotFoundError, context) : refuse(NO_PROVIDER);
}

function compileFilters({ filters = [] }: PullRequestGenerator): Result<Filter[]> {
  return allOf(
    filters.map(({ branchMatch, targetBranchMatch, titleMatch }, index): Result<Filter> => {
      const branch = compileMatcher(`filters[${index}].branchMatch`, branchMatch);
      if (!branch.ok) return branch;

      const target = compileMatcher(`filters[${index}].targetBranchMatch`, targetBranchMatch);
      if (!target.ok) return target;

      const title = compileMatcher(`filters[${index}].titleMatch`, titleMatch);
      if (!title.ok) return title;

      return accept((pull) => branch.value(pull.branch) && target.value(pull.targetBranch) && title.value(pull.title));
    }),
  );
}

function parametersOf(pull: PullRequest, goTemplate: boolean): Parameters {
  return {
    number: String(pull.number),
    title: pull.title,
    author: pull.author,
    branch: pull.branch,
    branch_slug: slugOf(pull.branch),
    target_branch: pull.targetBranch,
    target_branch_slug: slugOf(pull.targetBranch),
    head_sha: pull.sha,
    head_short_sha: pull.sha.slice(0, 8),
    head_short_sha_7: pull.sha.slice(0, 7),
    ...(goTemplate && { labels: pull.labels }),
  };
}
