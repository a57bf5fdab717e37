// Looks at workload clusters in the background while a handover lasts, so that one that hangs holds up no one.
// It polls: a watch cannot tell how far behind it is, and quiet is only proof when it was read after the release.

import { isDeepStrictEqual } from 'node:util';
import type { Secret } from '../../api/core.ts';
import type { KubeObject } from '../../api/object.ts';
import { sleep, steadyClock } from '../../base/clock.ts';
import { messageOf } from '../../base/errors.ts';
import { KubeClient } from '../../clients/kube/client.ts';
import { shortened } from '../../domain/text.ts';
import type { ClusterAccess, ClusterLink } from '../../runtime/clusters/access.ts';
import { readContents } from './contents.ts';
import { SETTLE_MS } from './releases.ts';
import { versionOf, type Sighting } from './situation.ts';
import { unfinishedWork } from './work.ts';

/** Looks grow rarer while nothing changes, since a Job may run for hours. */
const PAUSE = { shortestMs: 500, longestMs: 5000, shareOfCalm: 0.2 };

const REQUEST_TIMEOUT_MS = 20_000;

/** A server chooses the length of its own error messages. */
const MAX_PROBLEM_LENGTH = 500;

export class Lookouts {
  readonly #access: ClusterAccess;
  /** By Cell, and then by the version of the Secret. */
  readonly #posts = new Map<string, Map<string, Lookout>>();
  readonly #stopping = new Set<Promise<void>>();

  constructor(access: ClusterAccess) {
    this.#access = access;
  }

  sightings(cell: string): Map<string, Sighting> {
    return new Map([...(this.#posts.get(cell) ?? [])].map(([version, lookout]) => [version, lookout.sighting()]));
  }

  /** From here on it looks at these clusters for `cell`, and at no others. */
  follow(cell: string, secrets: Secret[], wake: () => void): void {
    const before = this.#posts.get(cell) ?? new Map<string, Lookout>();
    const after = new Map<string, Lookout>();

    for (const secret of secrets) {
      const version = versionOf(secret);
      if (after.has(version)) continue;

      const forerunner = [...before.values()].find((lookout) => lookout.cluster === secret.metadata.name);
      after.set(version, before.get(version) ?? new Lookout(this.#access, secret, { cell, wake, forerunner }));
    }

    for (const [version, lookout] of before) if (!after.has(version)) this.#stop(lookout);

    if (after.size > 0) this.#posts.set(cell, after);
    else this.#posts.delete(cell);
  }

  release(cell: string): void {
    for (const lookout of this.#posts.get(cell)?.values() ?? []) this.#stop(lookout);
    this.#posts.delete(cell);
  }

  async close(): Promise<void> {
    for (const cell of this.#posts.keys()) this.release(cell);
    await Promise.all(this.#stopping);
  }

  #stop(lookout: Lookout): void {
    const stopped = lookout.stop().finally(() => this.#stopping.delete(stopped));
    this.#stopping.add(stopped);
  }
}

interface Orders {
  cell: string;
  wake: () => void;
  /** The one that looked through an earlier version of the Secret. */
  forerunner: Lookout | undefined;
}

class Lookout {
  readonly cluster: string;
  readonly #cell: string;
  readonly #wake: () => void;
  /** Every labelled workload that it has seen, by uid. */
  readonly #workloads: Map<string | undefined, KubeObject>;
  readonly #startedAt = steadyClock.now();
  readonly #stopping = new AbortController();
  readonly #client: KubeClient | undefined;
  readonly #running: Promise<void> | undefined;
  #sighting: Sighting | undefined;

  constructor(access: ClusterAccess, secret: Secret, { cell, wake, forerunner }: Orders) {
    this.cluster = secret.metadata.name;
    this.#cell = cell;
    this.#wake = wake;
    this.#workloads = new Map(forerunner ? forerunner.#workloads : []);

    const link = access.link(secret);
    if (link.ok) {
      this.#client = new KubeClient(link.value.connection, { timeoutMs: REQUEST_TIMEOUT_MS });
      this.#running = this.#run(this.#client, link.value);
    } else {
      this.#sighting = { state: 'unreachable', problem: `its Secret is refused: ${link.problem}` };
      wake();
    }
  }

  sighting(): Sighting {
    return this.#sighting ?? { state: 'pending', forMs: steadyClock.now() - this.#startedAt };
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await this.#client?.close();
    await this.#running;
  }

  async #run(client: KubeClient, link: ClusterLink): Promise<void> {
    const { signal } = this.#stopping;
    let finding: Sighting | undefined;
    let foundAt = 0;

    while (!signal.aborted) {
      const startedAt = steadyClock.now();
      const next = await this.#look(client, link);

      const isNews = !isDeepStrictEqual(next, finding);
      if (isNews) [finding, foundAt] = [next, steadyClock.now()];

      const calmMs = Math.max(0, startedAt - foundAt);
      this.#sighting = next.state === 'quiet' ? { state: 'quiet', forMs: calmMs } : next;
      if (isNews || (next.state === 'quiet' && calmMs >= SETTLE_MS)) this.#wake();

      const pauseMs = Math.min(Math.max(PAUSE.shortestMs, calmMs * PAUSE.shareOfCalm), PAUSE.longestMs);
      await sleep(steadyClock, pauseMs, signal);
    }
  }

  async #look(client: KubeClient, { namespaces, redact }: ClusterLink): Promise<Sighting> {
    try {
      const contents = await readContents(client, this.#cell, namespaces, [...this.#workloads.values()]);

      for (const { apiVersion, kind, metadata } of contents.labelled) {
        if (kind !== 'Pod') this.#workloads.set(metadata.uid, { apiVersion, kind, metadata });
      }

      const work = unfinishedWork(contents);
      return work.length > 0 ? { state: 'running', work } : { state: 'quiet', forMs: 0 };
    } catch (error) {
      return { state: 'unreachable', problem: shortened(redact(messageOf(error)), MAX_PROBLEM_LENGTH) };
    }
  }
}
