// Creates, reads, changes and deletes AppProjects. Nothing is written that okrad would newly refuse.

import { isDeepStrictEqual } from 'node:util';
import { applicationKind } from '../../api/application.ts';
import { projectKind, type AppProject, type ProjectSpec } from '../../api/project.ts';
import { checkProjectSpec } from '../../domain/project/check.ts';
import { globalProjectNames } from '../../domain/project/inheritance.ts';
import { DEFAULT_PROJECT, type ProjectContext } from '../../domain/project/project.ts';
import { mergePatch } from '../../lang/merge-patch.ts';
import { readSettings, type Control, type Outcome } from '../control.ts';
import { valueAt } from '../manifests/manifest.ts';
import { againOnConflict } from '../../clients/kube/conflicts.ts';

export interface Saved {
  outcome: Outcome;
  spec: ProjectSpec;
}

/** With `default`, even where no object stands for it. */
export async function listProjects({ client, namespace }: Control): Promise<ProjectContext['projects']> {
  const { items, invalid } = await client.list(projectKind, { namespace });
  const hasDefault = [...items, ...invalid.map(({ object }) => object)].some(isDefault);

  return { items: hasDefault ? items : [builtIn(namespace), ...items], invalid };
}

export async function getProject({ client, namespace }: Control, name: string): Promise<AppProject> {
  const project = await client.get(projectKind, { namespace, name });
  if (project) return project;
  if (isDefault({ metadata: { name } })) return builtIn(namespace);

  throw new Error(`there is no AppProject ${name} in namespace ${namespace}`);
}

export function createProject({ client, namespace }: Control, project: AppProject, upsert: boolean): Promise<Saved> {
  const { apiVersion, kind, spec } = project;
  const { name, labels, annotations, finalizers } = project.metadata;
  const metadata = { name, namespace, labels, annotations, finalizers };

  return againOnConflict(async () => {
    refuseNewProblem(name, spec);

    const live = await client.get(projectKind, metadata);
    if (!live) {
      await client.create(projectKind, { apiVersion, kind, metadata, spec });
      return { outcome: 'created', spec };
    }

    const marks = {
      labels: { ...live.metadata.labels, ...labels },
      annotations: { ...live.metadata.annotations, ...annotations },
    };
    const before = {
      metadata: { labels: live.metadata.labels ?? {}, annotations: live.metadata.annotations ?? {} },
      spec: live.spec,
    };
    const changes = mergePatch(before, { metadata: marks, spec });

    if (Object.keys(changes).length === 0) return { outcome: 'unchanged', spec };
    if (!upsert) throw new Error(`AppProject ${name} exists, and differs; --upsert replaces its spec`);

    await client.patch(projectKind, live.metadata, changes);
    return { outcome: 'updated', spec };
  });
}

/** `edit` may be called again, on a newer spec. */
export function editProject(control: Control, name: string, edit: (spec: ProjectSpec) => ProjectSpec): Promise<Saved> {
  return againOnConflict(async () => {
    const project = await getProject(control, name);
    const spec = edit(project.spec);
    if (isDeepStrictEqual(spec, project.spec)) return { outcome: 'unchanged', spec };

    refuseNewProblem(name, spec, project.spec);

    if (project.metadata.uid === undefined) await control.client.create(projectKind, { ...project, spec });
    else await control.client.patch(projectKind, project.metadata, { spec: mergePatch(project.spec, spec) });

    return { outcome: 'updated', spec };
  });
}

export async function deleteProject(control: Control, name: string): Promise<void> {
  const { client, namespace } = control;
  if (isDefault({ metadata: { name } })) {
    throw new Error('AppProject default cannot be deleted, since without it everything is allowed; change it instead');
  }

  const { metadata } = await getProject(control, name);
  const { items, invalid } = await client.list(applicationKind, { namespace });

  const users = [...items, ...invalid.map(({ object }) => object)]
    .filter((app) => valueAt(app, ['spec', 'project']) === name)
    .map((app) => app.metadata.name);
  if (users.length > 0) throw new Error(`AppProject ${name} has Applications; move or delete ${users.join(', ')}`);

  if (globalProjectNames(await readSettings(control)).includes(name)) {
    throw new Error(`AppProject ${name} is a global project; remove it from globalProjects in ConfigMap argocd-cm`);
  }

  await client.delete(projectKind, metadata);
}

/** A project that is refused already may still be changed, one step at a time. */
function refuseNewProblem(name: string, spec: ProjectSpec, before: ProjectSpec = {}): void {
  const [now, earlier] = [checkProjectSpec(spec), checkProjectSpec(before)];
  if (!now.ok && earlier.ok) throw new Error(`AppProject ${name}: ${now.problem}`);
}

function isDefault({ metadata }: { metadata: { name: string } }): boolean {
  return metadata.name === DEFAULT_PROJECT.metadata.name;
}

function builtIn(namespace: string): AppProject {
  return { ...DEFAULT_PROJECT, metadata: { ...DEFAULT_PROJECT.metadata, namespace } };
}
