// What the generators need from a Git host, whichever it is.

import type { Result } from '../../../../base/result.ts';

export interface Repository {
  id: number;
  /** An organization, or the full path of a group. */
  owner: string;
  name: string;
  urls: { ssh: string; https: string };
  topics: string[];
  /** Absent when it has no commits. */
  defaultBranch: string | undefined;
}

export interface Branch {
  name: string;
  sha: string;
}

/** A GitHub organization or a GitLab group. */
export interface Organization {
  repositories(): Promise<Result<Repository[]>>;
  /** The default branch, or with `allBranches` all of them. */
  branches(repository: Repository): Promise<Result<Branch[]>>;
  /** Whether the commit has a file or a folder there. */
  hasPath(repository: Repository, sha: string, path: string[]): Promise<Result<boolean>>;
}

export interface PullRequest {
  number: number;
  title: string;
  author: string;
  branch: string;
  targetBranch: string;
  sha: string;
  labels: string[];
}

export function fullName({ owner, name }: Repository): string {
  return `${owner}/${name}`;
}
