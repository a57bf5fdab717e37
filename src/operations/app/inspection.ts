// Opens an Application's cluster and sources for one command, and closes them again.

import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Application } from '../../api/application.ts';
import { systemClock } from '../../base/clock.ts';
import { Aws } from '../../clients/aws/aws.ts';
import { Inspection, type Origin } from '../../controllers/delivery/inspect.ts';
import { ClusterAccess } from '../../runtime/clusters/access.ts';
import { revisionsFor, type RevisionChoice } from './selection.ts';
import { appError, valueFor, type AppControl } from './store.ts';

export interface Access {
  /** The credential plugins that a cluster Secret may name. */
  allowExec?: string[] | undefined;
  mayWrite?: boolean;
}

export interface OriginChoice {
  revisions?: RevisionChoice[] | undefined;
  local?: string | undefined;
  localRepoRoot?: string | undefined;
}

/** A failure names the Application, and repeats none of the cluster's credentials. */
export async function inspecting<T>(
  { client, connection, namespace }: AppControl,
  app: Application,
  { allowExec = [], mayWrite = false }: Access,
  work: (inspection: Inspection) => Promise<T>,
): Promise<T> {
  const { name } = app.metadata;
  const clock = systemClock;
  const aws = new Aws({ clock, mayWrite: () => false });
  const clusters = new ClusterAccess({ aws, clock, home: connection, controlNamespace: namespace, allowExec });
  let inspection: Inspection | undefined;

  try {
    inspection = valueFor(name, await Inspection.open(app, { cache: client, clusters, clock, mayWrite }));
    return await work(inspection);
  } catch (error) {
    throw inspection ? appError(name, inspection.problemOf(error)) : error;
  } finally {
    await inspection?.close();
    aws.close();
  }
}

export function originOf(app: Application, { revisions = [], local, localRepoRoot }: OriginChoice): Origin {
  return local === undefined
    ? { type: 'repository', revisions: revisionsFor(app, revisions) }
    : { type: 'local', folder: local, repoRoot: localRepoRoot ?? checkoutOf(local) };
}

/** Nothing outside this is read, since a pull request's files are not to be trusted. */
function checkoutOf(folder: string): string {
  for (let place = resolve(folder); place !== dirname(place); place = dirname(place)) {
    if (existsSync(join(place, '.git'))) return place;
  }

  return folder;
}
