// What Cells rely on a cluster for: their traffic, and the work that runs in one cluster only.

import { recordOn, RELEASING_ANNOTATION_PREFIX } from '../api/handover-record.ts';
import { ACTIVE_LABEL_PREFIX, ROLE_LABEL_PREFIX } from '../api/labels.ts';
import type { KubeObject } from '../api/object.ts';

export interface Duty {
  /** The name of its Secret. */
  cluster: string;
  cell: string;
  state: 'candidate' | 'stable' | 'draining' | 'active' | 'releasing';
}

/** A label follows the weights by a moment, so any candidate may have weight. */
const ROLES_WITH_TRAFFIC = ['candidate', 'stable', 'draining'] as const;

const WORDS: Record<Duty['state'], string> = {
  candidate: 'a candidate of',
  stable: 'stable in',
  draining: 'draining in',
  active: 'active for',
  releasing: 'releasing the work of',
};

/** By what the Secret bears, and by what the `handovers` beside it remember. */
export function dutiesOf(secret: KubeObject, handovers: KubeObject[]): Duty[] {
  const { name: cluster, labels, annotations } = secret.metadata;

  const duties: Duty[] = [
    ...entriesUnder(ROLE_LABEL_PREFIX, labels).flatMap(([cell, role]) =>
      ROLES_WITH_TRAFFIC.filter((state) => state === role).map((state) => ({ cluster, cell, state })),
    ),
    ...entriesUnder(ACTIVE_LABEL_PREFIX, labels)
      .filter(([, value]) => value === 'true')
      .map(([cell]): Duty => ({ cluster, cell, state: 'active' })),
    ...entriesUnder(RELEASING_ANNOTATION_PREFIX, annotations).map(([cell]): Duty => ({
      cluster,
      cell,
      state: 'releasing',
    })),
    ...handovers.flatMap(dutiesIn).filter((duty) => duty.cluster === cluster),
  ];

  return [...new Map(duties.map((duty) => [describeDuty(duty), duty])).values()];
}

/** By a Handover's record, which also knows the clusters whose Secrets are gone. */
export function dutiesIn(handover: KubeObject): Duty[] {
  const cell = handover.metadata.name;
  const { holder, releases = [] } = recordOn(handover) ?? {};

  const releasing = new Set(releases.map(({ cluster }) => cluster).filter((cluster) => cluster !== holder?.cluster));

  return [
    ...(holder ? [{ cluster: holder.cluster, cell, state: 'active' as const }] : []),
    ...[...releasing].map((cluster): Duty => ({ cluster, cell, state: 'releasing' })),
  ];
}

export function isAboutWork({ state }: Duty): boolean {
  return state === 'active' || state === 'releasing';
}

/** Continues the words "cluster NAME is". */
export function describeDuties(duties: Duty[]): string {
  return duties.map(describeDuty).join(' and ');
}

function describeDuty({ cell, state }: Duty): string {
  return `${WORDS[state]} Cell ${cell}`;
}

function entriesUnder(prefix: string, map: Record<string, string> = {}): [string, string][] {
  return Object.entries(map).flatMap(([key, value]) =>
    key.startsWith(prefix) ? [[key.slice(prefix.length), value]] : [],
  );
}
