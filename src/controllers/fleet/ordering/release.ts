// One commit for many Applications: which of them take part, and what the commit means for each.

import { revisionsOf, sourcesOf, type Source } from '../../../api/application-source.ts';
import { isAutomated, projectNameOf, type Application } from '../../../api/application.ts';
import type { RawObject } from '../../../api/object.ts';
import { displayRepoUrl, sameRepository } from '../../../api/repository.ts';
import { matchesSelector, type LabelSelector } from '../../../api/selector.ts';
import { accept, refuse, type Result } from '../../../base/result.ts';
import { parseVersion } from '../../../domain/version.ts';
import { byName, type Member, type Orders } from './decide.ts';
import { describeRevisions, isMarked, markOf, type Goal } from './goal.ts';
import { standingOf, type Memo } from './standing.ts';

export interface Release extends Pick<Goal, 'asker' | 'initiatedBy' | 'prune'> {
  repository: string;
  /** As it was written. */
  revision: string;
  commit: string;
}

/** Those of the control namespace. */
export interface Applications {
  items: Application[];
  invalid: { object: RawObject; problem: string }[];
}

const COMMIT_ID = /^[\da-f]{7,40}$/i;

export function matching(apps: Application[], project: string, selector: LabelSelector): Application[] {
  return apps
    .filter((app) => projectNameOf(app) === project && matchesSelector(selector, app.metadata.labels))
    .sort(byName);
}

/** Never empty. */
export function select(
  { items, invalid }: Applications,
  { project, namespace }: { project: string; namespace: string },
  selector: LabelSelector,
): Result<Application[]> {
  const broken = invalid.find(({ object }) => matchesSelector(selector, object.metadata.labels));
  if (broken) return refuse(`Application ${broken.object.metadata.name} cannot be read: ${broken.problem}`);

  const apps = matching(items, project, selector);
  if (apps.length === 0) {
    return refuse(`the selector matches no Application of project ${project} in namespace ${namespace}`);
  }

  const automated = apps.find(isAutomated)?.metadata.name;
  if (automated === undefined) return accept(apps);

  return refuse(
    `Application ${automated} has automated sync, which keeps to no order; remove its syncPolicy.automated`,
  );
}

/** The one Git repository that all of them read, fit to show. With `known`, it must be that one. */
export function repositoryOf(apps: Application[], known?: string): Result<string> {
  let shared = known === undefined ? undefined : [known];

  for (const { metadata, spec } of apps) {
    const own = sourcesOf(spec).filter(({ chart }) => !chart);
    if (own.length === 0) return refuse(`Application ${metadata.name} has no Git source, so no commit applies to it`);

    const earlier = shared ?? own.map(({ repoURL }) => displayRepoUrl(repoURL));
    shared = earlier.filter((url) => own.some((source) => isOf(url, source)));

    if (shared.length === 0) {
      return refuse(
        `Application ${metadata.name} does not read ${earlier.join(' or ')}; a commit is of one repository`,
      );
    }
  }

  const [first = '', ...others] = shared ?? [];
  const second = others.find((url) => !sameRepository(url, first));

  return second === undefined
    ? accept(first)
    : refuse(`every Application reads both ${first} and ${second}, so it is unclear whose revision is meant`);
}

export function isOf(repository: string, { chart, repoURL }: Source): boolean {
  return !chart && sameRepository(displayRepoUrl(repoURL), repository);
}

/** Charts, and sources in other repositories, are synced to the revision at which the Application sees them. */
export function memberOf(app: Application, release: Release, memo: Memo | undefined): Member {
  const { repository, commit, asker, initiatedBy, prune } = release;
  const sources = sourcesOf(app.spec);
  const seen = revisionsOf(app.status?.sync ?? {});

  const revisions = sources.map((source, index) => (isOf(repository, source) ? commit : (seen[index] ?? '')));
  const goal = { revisions, asker, initiatedBy, prune, triesAgain: true };
  const standing = standingOf(app, goal, memo);

  const fixed = sources.find(
    (source, index) => isOf(repository, source) && seen[index] !== commit && isFixedElsewhere(source, release),
  );
  if (!fixed || standing.state === 'Updating' || standing.state === 'Failed') return { app, goal, standing };

  const [now, wanted] = [fixed.targetRevision ?? '', release.revision].map((each) => describeRevisions([each]));
  const message = `waiting for its targetRevision to be changed from ${now ?? ''} to ${wanted ?? ''}`;
  return { app, goal, standing: { state: 'Blocked', message } };
}

/** What to keep for the next look, once `orders` are carried out. Before its turn, it is free to change. */
export function memoAfter({ app, goal, standing }: Member, earlier: Memo, orders: Orders, isItsTurn: boolean): Memo {
  const mark = markOf(app, goal);
  const hasVerdict = standing.proof !== undefined || standing.disproof !== undefined;
  const { proof, disproof } = hasVerdict ? standing : earlier;

  const isSettled =
    orders.syncs.some((sync) => sync.app === app) ||
    isMarked(app.operation ?? app.status?.operationState?.operation, mark) ||
    (isItsTurn && standing.proof !== undefined);
  const refreshed = earlier.refreshed === true || hasVerdict || orders.refreshes.includes(app);

  return { mark: isSettled ? mark : earlier.mark, proof, disproof, refreshed: refreshed || undefined };
}

/** A commit or a version in the spec says what is to run there. A branch only says where to look. */
function isFixedElsewhere({ targetRevision = '' }: Source, { revision, commit }: Release): boolean {
  const ref = targetRevision.trim();
  if (ref === revision.trim()) return false;

  return COMMIT_ID.test(ref) ? !commit.startsWith(ref.toLowerCase()) : parseVersion(ref) !== undefined;
}
