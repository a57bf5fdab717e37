// Which cluster Secrets a ClusterSet creates, updates and deletes.

import { clusterIdOf, KEPT_BY_ANNOTATION, serverOf } from '../../../api/cluster-secret.ts';
import type { ClusterSet } from '../../../api/cluster-set.ts';
import { secretData, type Secret } from '../../../api/core.ts';
import { VERSION_LABEL } from '../../../api/labels.ts';
import { controllerOf, isControlledBy, type KubeObject } from '../../../api/object.ts';
import { describeDuties, dutiesOf } from '../../../domain/cluster-duties.ts';
import { leaveAlone, update, type Decision } from '../changes.ts';
import { needsPerson, remark, waiting, type Notice } from '../notices.ts';
import { compileMetadata, type CompiledMetadata } from '../template.ts';
import type { FoundCluster, Inventory } from './inventory.ts';
import { decideUnwanted, type Reliance } from './retention.ts';
import { isAdoptable, RESERVED_KEYS, wantedSecret } from './secret.ts';

export interface Snapshot extends Reliance {
  set: ClusterSet;
  /** Empty for a set that is being deleted. */
  inventory: Inventory;
}

/** Kubernetes sets it for `--cascade=orphan`, until it has taken the set's name off all that it owns. */
const ORPHAN_FINALIZER = 'orphan';

export function decide(snapshot: Snapshot): Decision<Secret> {
  const { set, inventory, secrets } = snapshot;

  const unwanted = unwantedSecrets(snapshot).map((secret) => decideUnwanted(secret, snapshot));
  const decision: Decision<Secret> = {
    changes: unwanted.flatMap(({ changes }) => changes),
    notices: [...inventory.gaps, ...unwanted.flatMap(({ notices }) => notices)],
  };
  if (set.metadata.deletionTimestamp) return decision;

  const template = compileMetadata(set.spec?.template?.metadata, RESERVED_KEYS);
  if (!template.ok) return leaveAlone(needsPerson('InvalidSpec', template.problem));

  const gone = decision.changes.filter(({ verb }) => verb === 'delete').map(({ object }) => object);
  const present = secrets.filter((secret) => !gone.includes(secret));
  for (const cluster of firstOfEach(inventory.clusters).values()) {
    const { changes, notices } = decideCluster(snapshot, template.value, cluster, present);

    decision.changes.push(...changes);
    decision.notices.push(...notices);
    present.push(...changes.filter(({ verb }) => verb === 'create').map(({ object }) => object));
  }

  return decision;
}

/** Those of the set's Secrets whose clusters it is known not to select. */
export function unwantedSecrets({ set, inventory, secrets }: Snapshot): Secret[] {
  if (inventory.gaps.length > 0) return [];

  const selected = new Set(inventory.clusters.map(({ id }) => id));
  const isOrphaned = ({ metadata }: Secret): boolean =>
    set.metadata.finalizers?.includes(ORPHAN_FINALIZER) === true && !metadata.annotations?.[KEPT_BY_ANNOTATION];

  return secrets.filter(
    (secret) => isControlledBy(secret, set) && !selected.has(clusterIdOf(secret)) && !isOrphaned(secret),
  );
}

/** By id, in a fixed order, so that the same inventory always gives the same status. */
function firstOfEach(clusters: FoundCluster[]): Map<string, FoundCluster> {
  const byId = new Map<string, FoundCluster>();
  for (const cluster of clusters.toSorted((a, b) => a.id.localeCompare(b.id))) {
    if (!byId.has(cluster.id)) byId.set(cluster.id, cluster);
  }

  return byId;
}

function decideCluster(
  { set, handovers = [] }: Snapshot,
  template: CompiledMetadata,
  cluster: FoundCluster,
  secrets: Secret[],
): Decision<Secret> {
  const about = `cluster ${cluster.name}`;
  const { access } = cluster;
  if (access.state !== 'usable') {
    const message = `${about} ${access.problem}`;
    return leaveAlone(
      access.state === 'waiting' ? waiting('ClusterNotReady', message) : needsPerson('SecretRefused', message),
    );
  }

  const rendered = wantedSecret(set, template, cluster, access.address);
  if (!rendered.ok) return leaveAlone(needsPerson('TemplateFailed', `${about}: ${rendered.problem}`));

  const owned = secrets.filter((secret) => isControlledBy(secret, set) && clusterIdOf(secret) === cluster.id);
  const ours = owned.length > 0 ? owned : secrets.filter((secret) => isAdoptable(secret, set, cluster)).slice(0, 1);

  const inUse = ours.filter((secret) => dutiesOf(secret, handovers).length > 0);
  const { wanted, deferrals } = underNameInUse(rendered.value, inUse, handovers);

  const server = serverOf(wanted);
  const twin = secrets.find((secret) => !ours.includes(secret) && serverOf(secret) === server);

  // Argo CD finds a cluster by its server, and a kubeconfig can name any server together with a proxy of its own.
  if (twin && !ours.some((secret) => serverOf(secret) === server)) {
    return leaveAlone(ours.length === 0 ? alreadyRegistered(about, twin, false) : serverTaken(about, twin));
  }
  const twinNotices = twin ? [alreadyRegistered(about, twin, true)] : [];

  if (access.awaits && ours.length === 0) return leaveAlone(waiting('AddonsPending', `${about} ${access.awaits}`));

  const { name } = wanted.metadata;
  const namesake = secrets.find((secret) => secret.metadata.name === name);
  if (namesake && !ours.includes(namesake)) {
    const remedy = 'delete it, or make spec.template.metadata.name tell them apart';
    return leaveAlone(needsPerson('NameTaken', `${about}: Secret ${name} describes another cluster; ${remedy}`));
  }

  const pending = access.awaits ? [remark('AddonsPending', `${about} ${access.awaits}, and stays imported`)] : [];
  const notices = [...twinNotices, ...pending, ...deferrals, ...versionNotices(cluster, wanted)];
  if (!namesake) return { changes: [{ verb: 'create', object: wanted, replaces: ours[0] }], notices };

  const renamed = owned.filter((secret) => secret !== namesake && !inUse.includes(secret));
  const deletions = renamed.map((object) => ({ verb: 'delete' as const, object }));
  return { changes: [...update(set, namesake, wanted, 'data'), ...deletions], notices };
}

/** A new name would replace the cluster's backends, and could only drop the active label or have it on two Secrets. */
function underNameInUse(
  wanted: Secret,
  inUse: Secret[],
  handovers: KubeObject[],
): { wanted: Secret; deferrals: Notice[] } {
  const [current] = inUse;
  if (!current || inUse.some(({ metadata }) => metadata.name === wanted.metadata.name)) {
    return { wanted, deferrals: [] };
  }

  const { name } = current.metadata;
  const duties = describeDuties(dutiesOf(current, handovers));
  const message = `Secret ${name} is not renamed to ${wanted.metadata.name} while its cluster is ${duties}`;

  return {
    wanted: { ...wanted, metadata: { ...wanted.metadata, name }, data: { ...wanted.data, ...secretData({ name }) } },
    deferrals: [remark('ClusterInUse', message)],
  };
}

function alreadyRegistered(about: string, twin: Secret, weHaveOne: boolean): Notice {
  const owner = controllerOf(twin);
  const secret = `Secret ${twin.metadata.name}${owner ? ` of ${owner.kind} ${owner.name}` : ''}`;

  return weHaveOne
    ? remark('RegisteredTwice', `${about} is also registered by ${secret}; Argo CD wants one Secret for a server`)
    : remark('AlreadyRegistered', `${about} is already registered by ${secret}, which is left as it is`);
}

function serverTaken(about: string, twin: Secret): Notice {
  const remedy = 'correct its endpoint, or delete that Secret if it is out of date';
  return needsPerson('SecretRefused', `${about} now names the server of Secret ${twin.metadata.name}; ${remedy}`);
}

function versionNotices({ name, version }: FoundCluster, wanted: Secret): Notice[] {
  if (version === undefined || wanted.metadata.labels?.[VERSION_LABEL] !== undefined) return [];

  const message = `cluster ${name} has the version ${JSON.stringify(version)}, which is not used; write one like 1.2.3`;
  return [remark('UnusableVersion', message)];
}
