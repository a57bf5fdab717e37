// What the management cluster says about one Application: its project, its destination, and the settings.

import type { Source } from '../../api/application-source.ts';
import { projectNameOf, type Application } from '../../api/application.ts';
import { ARGO_SECRETS, CLUSTER_SECRETS } from '../../api/cluster-secret.ts';
import { configMapKind, secretKind, type ConfigMap, type Secret } from '../../api/core.ts';
import { projectKind } from '../../api/project.ts';
import { accept, refuse, type Result } from '../../base/result.ts';
import type { Reader } from '../../clients/kube/access.ts';
import {
  chooseCluster,
  knownClusters,
  type ClusterChoice,
  type NamedCluster,
} from '../../domain/application/destination.ts';
import { readExclusions, type IsExcluded } from '../../domain/application/exclusions.ts';
import { readTracking, type Tracking } from '../../domain/application/tracking.ts';
import { openProject, type Project } from '../../domain/project/project.ts';
import type { SourceRequest } from '../../runtime/sources/request.ts';

/** What all the Applications of the control namespace share. */
export interface Surroundings {
  /** The data of `argocd-cm`. */
  settings: Record<string, string>;
  configMaps: ConfigMap[];
  /** Of clusters, repositories and credential templates. */
  secrets: Secret[];
  clusters: NamedCluster[];
  /** Why a cluster that is not among them may exist all the same. */
  outdated: string | undefined;
  projectNamed(name: string): Result<Project>;
}

export interface Scene {
  app: Application;
  surroundings: Surroundings;
  project: Project;
  destination: NamedCluster;
  tracking: Tracking;
  isExcluded: IsExcluded;
}

const NO_SETTINGS = {};
const exclusions = new WeakMap<object, Result<IsExcluded>>();

export async function readSurroundings(cache: Reader, namespace: string): Promise<Surroundings> {
  const [configMaps, secrets, clusterSecrets, projects] = await Promise.all([
    cache.list(configMapKind, { namespace }),
    cache.list(secretKind, { namespace, selector: ARGO_SECRETS }),
    cache.list(secretKind, { namespace, selector: CLUSTER_SECRETS }),
    cache.list(projectKind, { namespace }),
  ]);

  const settings = configMaps.items.find(({ metadata }) => metadata.name === 'argocd-cm')?.data ?? NO_SETTINGS;

  return {
    settings,
    configMaps: configMaps.items,
    secrets: secrets.items,
    clusters: knownClusters(clusterSecrets.items, settings),
    outdated: clusterSecrets.outdated,
    projectNamed: (name) => openProject(name, { projects, secrets: secrets.items, settings }),
  };
}

export function destinationOf(app: Application, { clusters }: Surroundings): ClusterChoice {
  return chooseCluster(app.spec.destination, clusters, projectNameOf(app));
}

/** Refuses an Application that may not touch its destination at all. */
export function setScene(app: Application, surroundings: Surroundings): Result<Scene> {
  const { settings } = surroundings;

  const project = surroundings.projectNamed(projectNameOf(app));
  if (!project.ok) return project;

  const choice = destinationOf(app, surroundings);
  if (choice.state !== 'found') return refuse(choice.problem);

  const objection = project.value.destinationObjection(choice.cluster, app.spec.destination.namespace ?? '');
  if (objection !== undefined) return refuse(objection);

  const isExcluded = exclusions.get(settings) ?? readExclusions(settings);
  exclusions.set(settings, isExcluded);
  if (!isExcluded.ok) return isExcluded;

  return accept({
    app,
    surroundings,
    project: project.value,
    destination: choice.cluster,
    tracking: readTracking(settings),
    isExcluded: isExcluded.value,
  });
}

export function sourceObjection({ project }: Scene, sources: Source[]): string | undefined {
  return sources.map(({ repoURL }) => project.sourceObjection(repoURL)).find((objection) => objection !== undefined);
}

export function requestFor({ app, project, surroundings }: Scene, sources: Source[]): SourceRequest {
  const { name, namespace = '', annotations = {} } = app.metadata;

  return {
    app: { name, namespace, annotations, project: projectNameOf(app) },
    sources,
    destinationNamespace: app.spec.destination.namespace ?? '',
    secrets: surroundings.secrets,
    configMaps: surroundings.configMaps,
    sourceObjection: (repoURL) => project.sourceObjection(repoURL),
  };
}
