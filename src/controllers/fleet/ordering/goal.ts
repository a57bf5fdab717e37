// What an Application is to reach, and the sync that takes it there.

import type { Operation } from '../../../api/application-operation.ts';
import { sourcesOf, type Source } from '../../../api/application-source.ts';
import type { Application, ApplicationSpec } from '../../../api/application.ts';
import { digestOf } from '../../../base/digest.ts';
import { areAlike } from '../../../domain/application/freshness.ts';

export interface Goal {
  /** One for each source. */
  revisions: string[];
  /** Names who wants it, and in which attempt. Each asks for one sync of a revision and spec, and never a second. */
  asker: string;
  initiatedBy: Operation['initiatedBy'];
  prune?: boolean | undefined;
  /** Whether a sync that someone else tried, or began to try, is followed by one of the asker's own. */
  triesAgain: boolean;
}

/** The entries of `operation.info` by which a sync is known again. */
const MARK_NOTE = 'okra.mumo.co/ordered-sync';
const SPEC_NOTE = 'okra.mumo.co/ordered-spec';

/** A sync that names no limit is retried as often as an automated one. */
const DEFAULT_RETRY = { limit: 5 };

const specDigests = new WeakMap<ApplicationSpec, string>();

export function markOf(app: Application, goal: Goal): string {
  return `${goal.asker} ${digestOf([app.metadata.uid, goal.revisions, specDigest(app.spec), goal.prune === true])}`;
}

export function isMarked(operation: Operation | undefined, mark: string): boolean {
  return noteIn(operation, MARK_NOTE) === mark;
}

export function operationFor(app: Application, goal: Goal): Operation {
  const { revisions, initiatedBy } = goal;
  const { sources = [], syncPolicy: { syncOptions, retry = DEFAULT_RETRY } = {} } = app.spec;

  return {
    sync: {
      ...(sources.length > 0 ? { revisions } : { revision: revisions[0] }),
      prune: goal.prune === true,
      syncOptions,
    },
    // With `refresh`, a retry would take whatever the branch has by then.
    retry: { ...retry, refresh: undefined },
    initiatedBy,
    info: [
      { name: MARK_NOTE, value: markOf(app, goal) },
      { name: SPEC_NOTE, value: specDigest(app.spec) },
    ],
  };
}

/** Whether a sync was of the present spec. Only one of ours says where it went, so for others the sources must do. */
export function isOfSpec({ spec, status }: Application): boolean {
  const { operation, syncResult = {} } = status?.operationState ?? {};

  const noted = noteIn(operation, SPEC_NOTE);
  return noted === undefined ? hasSources(spec, sourcesOf(syncResult)) : noted === specDigest(spec);
}

/** Whatever their `targetRevision`. */
export function hasSources(spec: ApplicationSpec, sources: Source[]): boolean {
  const { destination } = spec;

  return areAlike(
    { destination, sources: sources.map(withoutRef) },
    { destination, sources: sourcesOf(spec).map(withoutRef) },
  );
}

/** All of a spec that decides what a sync of a given revision applies. */
export function specDigest(spec: ApplicationSpec): string {
  const digest =
    specDigests.get(spec) ??
    digestOf([sourcesOf(spec).map(withoutRef), spec.destination, spec.syncPolicy?.managedNamespaceMetadata]);

  specDigests.set(spec, digest);
  return digest;
}

export function noteIn(operation: Operation | undefined, note: string): string | undefined {
  return operation?.info?.find(({ name }) => name === note)?.value;
}

/** As people write them. */
export function describeRevisions(revisions: string[]): string {
  return revisions.map((revision) => revision.replace(/^([\da-f]{7})[\da-f]{33}$/, '$1')).join(', ');
}

function withoutRef({ targetRevision: _ref, ...source }: Source): Source {
  return source;
}
