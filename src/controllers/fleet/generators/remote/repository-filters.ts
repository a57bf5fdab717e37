// Which repositories and branches the SCM provider generator's filters let through.

import type { RepositoryFilter } from '../../../../api/application-set-remote.ts';
import { accept, refuse, type Result } from '../../../../base/result.ts';
import { allOf, compileMatcher, type Matcher } from './checks.ts';
import type { Repository } from './hosted.ts';

export interface PathCondition {
  /** Its segments. The root has none. */
  path: string[];
  exists: boolean;
}

export interface Filter {
  /** What it takes to judge it. A filter with no conditions counts for nothing. */
  needs: 'repository' | 'branch' | 'nothing';
  matchesRepository: (repository: Repository) => boolean;
  matchesBranch: Matcher;
  paths: PathCondition[];
}

export function compileFilters(filters: RepositoryFilter[] = []): Result<Filter[]> {
  return allOf(filters.map((filter, index) => compileFilter(filter, `filters[${index}]`)));
}

/**
 * The filters of which a branch of this repository must pass one. With none, its branches need not be read.
 *
 * As in Argo CD, filters apply in two rounds: one of those about repositories alone must pass, and then one of those
 * about branches. A round with no filters passes everything.
 */
export function branchFiltersFor(repository: Repository, filters: Filter[]): Pick<Filter, 'matchesBranch' | 'paths'>[] {
  const first = filters.filter(({ needs }) => needs === 'repository');
  const second = filters.filter(({ needs }) => needs === 'branch');

  if (first.length > 0 && !first.some((filter) => filter.matchesRepository(repository))) return [];
  if (second.length === 0) return [{ matchesBranch: () => true, paths: [] }];

  return second.filter((filter) => filter.matchesRepository(repository));
}

function compileFilter(filter: RepositoryFilter, field: string): Result<Filter> {
  const name = compileMatcher(`${field}.repositoryMatch`, filter.repositoryMatch);
  if (!name.ok) return name;

  const topic = compileMatcher(`${field}.labelMatch`, filter.labelMatch);
  if (!topic.ok) return topic;

  const branch = compileMatcher(`${field}.branchMatch`, filter.branchMatch);
  if (!branch.ok) return branch;

  const paths = allOf([
    ...(filter.pathsExist ?? []).map((path) => pathCondition(`${field}.pathsExist`, path, true)),
    ...(filter.pathsDoNotExist ?? []).map((path) => pathCondition(`${field}.pathsDoNotExist`, path, false)),
  ]);
  if (!paths.ok) return paths;

  return accept({
    needs: needsOf(filter),
    matchesRepository: (repository) =>
      name.value(repository.name) && (filter.labelMatch === undefined || repository.topics.some(topic.value)),
    matchesBranch: branch.value,
    paths: paths.value,
  });
}

function needsOf(filter: RepositoryFilter): Filter['needs'] {
  if ((filter.branchMatch ?? filter.pathsExist ?? filter.pathsDoNotExist) !== undefined) return 'branch';

  return (filter.repositoryMatch ?? filter.labelMatch) === undefined ? 'nothing' : 'repository';
}

function pathCondition(field: string, text: string, exists: boolean): Result<PathCondition> {
  const path = text.split('/').filter((part) => part !== '' && part !== '.');
  if (path.includes('..')) return refuse(`${field}: ${JSON.stringify(text)} has ".." in it; write it from the root`);

  return accept({ path, exists });
}
