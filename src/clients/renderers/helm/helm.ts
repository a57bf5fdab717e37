// Renders a chart with `helm template`.

import { join } from 'node:path';
import { withoutCredentials, type ChartStore } from '../charts/store.ts';
import { Inputs, keyOf } from '../inputs.ts';
import type { Programs } from '../programs.ts';
import type { Manifest, Recipe, Renderer, RenderJob } from '../renderer.ts';
import { capabilitiesFor, expanderFor } from '../variables.ts';
import { fetchDependencies, missingDependencies, placeDependencies } from './dependencies.ts';
import { checkSchemas } from './schemas.ts';
import { parameterFlags, valueFilesOf } from './values.ts';

/** Argo CD renders with Helm 4 whichever of these is asked for. */
const VERSIONS = ['', 'v3', 'v4'];

export function helmRenderer(programs: Programs, charts: ChartStore): Renderer {
  return { prepare: (job) => prepare(job, programs, charts) };
}

async function prepare(job: RenderJob, programs: Programs, charts: ChartStore): Promise<Recipe> {
  const options = job.source.helm ?? {};
  if (!VERSIONS.includes(options.version ?? '')) {
    throw new Error(`helm.version "${options.version ?? ''}" is not supported; remove it, since okra runs one Helm`);
  }

  const inputs = new Inputs(job.files);
  const folder = (await inputs.use(job.path))?.path ?? job.path;
  const dependencies = await missingDependencies(job, inputs, folder);

  const expand = await expanderFor(job, options);
  const valueFiles = await valueFilesOf(job, expand);
  const flags = [...(await optionFlags(job)), ...parameterFlags(job, expand)];
  const release = options.releaseName || job.app.name;

  async function render(signal: AbortSignal): Promise<Manifest[]> {
    const [helm, fetched, values] = await Promise.all([
      programs.find('helm'),
      fetchDependencies(dependencies, charts, signal),
      Promise.all(valueFiles.map(async (file) => ({ ...file, content: await file.read(signal) }))),
    ]);

    const printed = await programs.inWorkspace(signal, async (workspace) => {
      const chart = join(workspace.checkout, folder);

      await inputs.writeOut(workspace.checkout);
      await placeDependencies(fetched, folder, workspace, helm);
      if (!options.skipSchemaValidation) await checkSchemas(chart);

      const fileFlags: string[] = [];
      for (const { flag, label, content } of values) fileFlags.push(flag + (await workspace.addFile(label, content)));

      return workspace.run(helm, ['template', ...flags, ...fileFlags, '--', release, chart]);
    });

    return manifestsIn(printed);
  }

  const values = valueFiles.map(({ flag, id }) => [flag, id]);
  const key = keyOf('helm', inputs.key, folder, release, flags, values, withoutCredentials(job, dependencies));

  return { key, render };
}

async function optionFlags(job: RenderJob): Promise<string[]> {
  const options = job.source.helm ?? {};
  const namespace = options.namespace || job.destinationNamespace;
  const { kubeVersion, apiVersions } = await capabilitiesFor(job, options);

  return [
    ...(namespace === '' ? [] : [`--namespace=${namespace}`]),
    ...(kubeVersion === '' ? [] : [`--kube-version=${kubeVersion}`]),
    ...apiVersions.map((api) => `--api-versions=${api}`),
    ...(options.skipCrds ? [] : ['--include-crds']),
    ...(options.skipTests ? ['--skip-tests'] : []),
    ...(options.skipSchemaValidation ? ['--skip-schema-validation'] : []),
  ];
}

function manifestsIn(printed: string): Manifest[] {
  return printed
    .split(/^---\n(?=# Source: )/m)
    .filter((text) => text.trim() !== '')
    .map((text) => ({ text, file: /^# Source: (.*)/.exec(text)?.[1] }));
}
