// Finds out how an API server serves a kind that okra has no description of.

import type { Kind } from '../../api/kind.ts';
import { rawObject, type KubeObject, type RawObject } from '../../api/object.ts';
import type { ApiResource, KubeClient } from './client.ts';

/** `v1`, or a group and a version. Nothing else may become part of a URL. */
export const API_VERSION = /^(?:[a-z0-9][-a-z0-9.]*\/)?[a-z][-a-z0-9]*$/;

type Source = Pick<KubeClient, 'resources'>;

/** Asks only about the group versions that are used. A miss is never remembered, since a CRD may come at any time. */
export class KindResolver {
  readonly #source: Source;
  readonly #known = new Map<string, ApiResource[]>();
  readonly #asking = new Map<string, Promise<ApiResource[]>>();

  constructor(source: Source) {
    this.#source = source;
  }

  /** Undefined when the server has no such kind. Rejects when that is unknown. */
  async resolve(type: Pick<KubeObject, 'apiVersion' | 'kind'>): Promise<Kind<RawObject> | undefined> {
    const { apiVersion, kind } = type;
    if (!API_VERSION.test(apiVersion)) return undefined;

    return (
      kindIn(this.#known.get(apiVersion), apiVersion, kind) ?? kindIn(await this.#ask(apiVersion), apiVersion, kind)
    );
  }

  /** The server has said that one of its kinds is gone. */
  forget(apiVersion: string): void {
    this.#known.delete(apiVersion);
  }

  #ask(apiVersion: string): Promise<ApiResource[]> {
    const answer =
      this.#asking.get(apiVersion) ??
      this.#source
        .resources(apiVersion)
        .then((resources) => {
          this.#known.set(apiVersion, resources);
          return resources;
        })
        .finally(() => this.#asking.delete(apiVersion));

    this.#asking.set(apiVersion, answer);
    return answer;
  }
}

function kindIn(resources: ApiResource[] = [], apiVersion: string, kind: string): Kind<RawObject> | undefined {
  const resource = resources.find((each) => each.kind === kind && !each.name.includes('/'));
  if (!resource) return undefined;

  const { name: plural, namespaced } = resource;
  const statusSubresource = resources.some(({ name }) => name === `${plural}/status`);

  return { apiVersion, kind, plural, namespaced, statusSubresource, schema: rawObject };
}
