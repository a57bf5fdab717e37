// Which of an Application's sources and resources a request means.

import { sourcesOf } from '../../api/application-source.ts';
import type { Application, ResourceStatus } from '../../api/application.ts';
import type { ResourceRef } from '../../api/resource.ts';
import { appError } from './store.ts';

/** A source's name, or its position from 1. */
export type SourceChoice = string | number;

export interface RevisionChoice {
  /** May be left out when there is only one. */
  source?: SourceChoice | undefined;
  revision: string;
}

type Named = Pick<ResourceStatus, keyof ResourceRef>;

/** A field that is left out matches everything, and a kind matches whatever its case. */
export interface ResourcePattern extends Named {
  isExclusion?: boolean;
}

export function sourceIndex({ metadata, spec }: Application, choice: SourceChoice | undefined): number {
  const sources = sourcesOf(spec);

  if (choice === undefined) {
    if (sources.length > 1) throw appError(metadata.name, 'it has several sources; choose one by position or name');
    return 0;
  }

  const index = typeof choice === 'number' ? choice - 1 : sources.findIndex(({ name }) => name === choice);
  if (sources[index]) return index;

  throw appError(metadata.name, `it has no source ${typeof choice === 'number' ? 'at position' : 'named'} ${choice}`);
}

/** One for each source, and empty where the spec decides. */
export function revisionsFor(app: Application, choices: RevisionChoice[]): string[] {
  const chosen = new Map(choices.map(({ source, revision }) => [sourceIndex(app, source), revision]));
  return sourcesOf(app.spec).map((_source, index) => chosen.get(index) ?? '');
}

export function matchesPattern(resource: Named, pattern: ResourcePattern): boolean {
  const isOfKind = pattern.kind === undefined || pattern.kind.toLowerCase() === resource.kind?.toLowerCase();

  return (
    isOfKind &&
    (['group', 'namespace', 'name'] as const).every(
      (field) => pattern[field] === undefined || pattern[field] === (resource[field] ?? ''),
    )
  );
}

export function isSelected(resource: Named, patterns: ResourcePattern[]): boolean {
  const wanted = patterns.filter(({ isExclusion }) => !isExclusion);
  const matches = (pattern: ResourcePattern): boolean => matchesPattern(resource, pattern);

  return (wanted.length === 0 || wanted.some(matches)) && !patterns.some((each) => each.isExclusion && matches(each));
}

/** Never empty, since a sync of no resources is a sync of all. */
export function selectResources({ metadata, status }: Application, patterns: ResourcePattern[]): ResourceStatus[] {
  const selected = (status?.resources ?? []).filter((resource) => isSelected(resource, patterns));
  if (selected.length > 0) return selected;

  throw appError(metadata.name, `none of its resources matches; \`okractl app get ${metadata.name}\` lists them`);
}
