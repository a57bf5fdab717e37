// Applications that follow one branch learn of a commit one by one. This finds those that have not seen the same.

import { sourcesOf } from '../../../api/application-source.ts';
import { normalizeRepoUrl } from '../../../api/repository.ts';
import type { Member } from '../ordering/decide.ts';

/** For each branch, tag or range of a repository: the revisions at which it has been seen, and by whom first. */
export type Sightings = Map<string, Map<string, string>>;

export function sightingsOf(members: Member[]): Sightings {
  const sightings: Sightings = new Map();

  for (const member of members) {
    for (const { track, revision } of tracksOf(member)) {
      const seen = sightings.get(track) ?? new Map<string, string>();
      if (!seen.has(revision)) seen.set(revision, member.app.metadata.name);

      sightings.set(track, seen);
    }
  }

  return sightings;
}

/** Someone who sees one of this member's tracks at another revision. Which of the two is behind is not known. */
export function dissenterFrom(member: Member, sightings: Sightings): { name: string; revision: string } | undefined {
  for (const { track, revision: own } of tracksOf(member)) {
    for (const [revision, name] of sightings.get(track) ?? []) {
      if (revision !== own) return { name, revision };
    }
  }

  return undefined;
}

/** Whether it follows something of which these sightings say nothing. */
export function hasOtherTrack(member: Member, sightings: Sightings): boolean {
  return tracksOf(member).some(({ track }) => !sightings.has(track));
}

/** Those of one step that follow the same things count as one, so that a thousand need not be compared in pairs. */
export function oneOfEachKind<M extends Member & { step: number }>(members: M[]): M[] {
  const kindOf = (member: M): string => JSON.stringify([member.step, tracksOf(member).map(({ track }) => track)]);
  return [...new Map(members.map((member) => [kindOf(member), member])).values()];
}

function tracksOf({ app, goal }: Member): { track: string; revision: string }[] {
  return sourcesOf(app.spec).map(({ repoURL, chart = '', targetRevision, tagPrefix = '' }, index) => {
    const ref = (targetRevision?.trim() || 'HEAD').replace(/^refs\/heads\//, '');

    return {
      track: JSON.stringify([normalizeRepoUrl(repoURL), chart, ref, tagPrefix]),
      revision: goal.revisions[index] ?? '',
    };
  });
}
