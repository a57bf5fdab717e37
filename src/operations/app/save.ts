// Creates Applications and changes their specs. What okrad would refuse is refused here first.

import { sourcesOf } from '../../api/application-source.ts';
import { applicationKind, type Application } from '../../api/application.ts';
import { sourceObjection } from '../../controllers/delivery/scene.ts';
import { specProblem } from '../../domain/application/check.ts';
import { mergePatch } from '../../lang/merge-patch.ts';
import { sourceProblems } from '../../runtime/sources/check.ts';
import type { Outcome } from '../control.ts';
import { againOnConflict } from '../../clients/kube/conflicts.ts';
import { editedSpec, type Change } from './edits.ts';
import type { SourceChoice } from './selection.ts';
import { appError, changeApp, foreseeScene, valueFor, type AppControl } from './store.ts';

interface Checking {
  /** Whether the project and the cluster must exist and allow it. */
  validate: boolean;
}

/** An update replaces the spec, and adds to the labels, annotations and finalizers. */
export async function createApp(
  control: AppControl,
  { apiVersion, kind, metadata: given, spec }: Application,
  options: Checking & { upsert: boolean },
): Promise<Outcome> {
  const { client, namespace } = control;
  const { name, labels, annotations, finalizers = [] } = given;

  if ((given.namespace ?? namespace) !== namespace) {
    throw appError(name, `its namespace is ${given.namespace ?? ''}, not ${namespace}; -n names the control namespace`);
  }

  const app = { apiVersion, kind, metadata: { name, namespace, labels, annotations, finalizers }, spec };
  await check(control, app, options);

  return againOnConflict(async () => {
    const live = await client.get(applicationKind, app.metadata);
    if (!live) return client.create(applicationKind, app).then(() => 'created');
    if (live.metadata.deletionTimestamp) throw appError(name, 'one of this name is still being deleted');

    const before = { labels: {}, annotations: {}, finalizers: [], ...live.metadata };
    const metadata = {
      ...before,
      labels: { ...before.labels, ...labels },
      annotations: { ...before.annotations, ...annotations },
      finalizers: [...new Set([...before.finalizers, ...finalizers])],
    };

    const patch = mergePatch({ metadata: before, spec: live.spec }, { metadata, spec });
    if (Object.keys(patch).length === 0) return 'unchanged';
    if (!options.upsert) throw appError(name, 'it exists, and differs; --upsert replaces its spec');

    await client.patch(applicationKind, live.metadata, patch);
    return 'updated';
  });
}

export async function editApp(
  control: AppControl,
  name: string,
  changes: Change[],
  options: Checking & { source: SourceChoice | undefined },
): Promise<Outcome> {
  let outcome: Outcome = 'unchanged';

  await changeApp(control, name, async (app) => {
    const spec = editedSpec(app, changes, options.source);
    const patch = mergePatch(app.spec, spec);

    outcome = Object.keys(patch).length > 0 ? 'updated' : 'unchanged';
    if (outcome === 'unchanged') return undefined;

    await check(control, { ...app, spec }, options, sourceProblems(sourcesOf(app.spec)));
    return { spec: patch };
  });

  return outcome;
}

/** The `known` problems of its sources are let through, so that they can be mended one at a time. */
async function check(
  control: AppControl,
  app: Application,
  { validate }: Checking,
  known: string[] = [],
): Promise<void> {
  const { name } = app.metadata;

  const problem = specProblem(app.spec) ?? sourceProblems(sourcesOf(app.spec)).find((each) => !known.includes(each));
  if (problem !== undefined) throw appError(name, problem);

  const scene = validate ? await foreseeScene(control, app) : undefined;
  const objection = scene && sourceObjection(valueFor(name, scene), sourcesOf(app.spec));
  if (objection !== undefined) throw appError(name, objection);
}
