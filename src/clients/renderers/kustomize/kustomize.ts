// Renders a kustomization with `kustomize build`.

import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf } from '../../../base/errors.ts';
import type { FileTree } from '../../../domain/application/file-tree.ts';
import { formatYaml } from '../../../lang/yaml.ts';
import { FRESH_MS, withoutCredentials, type ChartStore } from '../charts/store.ts';
import { checkSchemas } from '../helm/schemas.ts';
import { about, Inputs, keyOf } from '../inputs.ts';
import type { Programs } from '../programs.ts';
import type { Manifest, Recipe, Renderer, RenderJob } from '../renderer.ts';
import { capabilitiesFor, expanderFor } from '../variables.ts';
import { buildFlags } from './build-options.ts';
import { editsFor, withAdditions } from './edits.ts';
import { helmChartsOf, type InflatedChart } from './helm-charts.ts';
import { readKustomization, ReferenceWalk, type Kustomization } from './references.ts';

export function kustomizeRenderer(programs: Programs, store: ChartStore): Renderer {
  return { prepare: (job) => prepare(job, programs, store) };
}

async function prepare(job: RenderJob, programs: Programs, store: ChartStore): Promise<Recipe> {
  const options = job.source.kustomize ?? {};
  if (options.version) throw new Error('kustomize.version is not supported; remove it, since okra runs one Kustomize');

  const inputs = new Inputs(job.files);
  const folder = (await inputs.find(job.path))?.path ?? job.path;
  const root = await withAdditions(await readKustomization(inputs, folder), options, inputs);

  const walk = new ReferenceWalk(inputs);
  await walk.add(root);

  const kustomizations = [...walk.kustomizations.values()];
  const charts: InflatedChart[] = [];
  for (const each of kustomizations) charts.push(...(await about(each.file, () => helmChartsOf(each, job, inputs))));

  const edits = editsFor(options, await expanderFor(job, options));
  const flags = await flagsFor(job, charts);

  async function render(signal: AbortSignal): Promise<Manifest[]> {
    const [kustomize, helm, opened] = await Promise.all([
      programs.find('kustomize'),
      charts.length > 0 ? programs.find('helm') : undefined,
      Promise.all(charts.map(async (chart) => ({ ...chart, files: await open(chart, store, signal) }))),
    ]);

    const text = await programs.inWorkspace(signal, async (workspace) => {
      await inputs.writeOut(workspace.checkout);
      for (const each of kustomizations) await rewrite(each, workspace.checkout);

      for (const chart of opened) {
        await chart.files?.writeOut([''], join(workspace.checkout, chart.folder));
        await checkSchemas(join(workspace.checkout, chart.folder));
      }

      for (const { field, args } of edits) {
        await workspace.run(kustomize, args, folder).catch((cause: unknown) => {
          // An edit is the first to read the file, so it also meets the mistakes that are not its own.
          throw new Error(messageOf(cause).includes('invalid Kustomization') ? root.file : field, { cause });
        });
      }

      const helmFlags = helm ? [`--helm-command=${helm.path}`] : [];
      return about(root.file, () => workspace.run(kustomize, ['build', ...flags, ...helmFlags, '.'], folder));
    });

    return [{ text }];
  }

  return { key: keyOf('kustomize', inputs.key, root, edits, flags, withoutCredentials(job, charts)), render };
}

async function flagsFor(job: RenderJob, charts: InflatedChart[]): Promise<string[]> {
  const flags = buildFlags(job.settings);
  if (charts.length === 0) return flags.filter((flag) => flag !== '--enable-helm');

  if (!flags.includes('--enable-helm')) {
    throw new Error('helmCharts needs --enable-helm in kustomize.buildOptions of argocd-cm');
  }

  const { kubeVersion, apiVersions } = await capabilitiesFor(job, job.source.kustomize ?? {});
  return [...flags, `--helm-kube-version=${kubeVersion}`, ...apiVersions.map((api) => `--helm-api-versions=${api}`)];
}

async function open({ remote }: InflatedChart, store: ChartStore, signal: AbortSignal): Promise<FileTree | undefined> {
  if (!remote) return undefined;

  const request = { repository: remote.repository, chart: remote.chart, signal };
  return store.open(request, await store.resolve(request, remote.range, FRESH_MS));
}

/** Kustomize gets the document as it was checked, so that no difference between YAML parsers can hide a reference. */
async function rewrite({ file, document }: Kustomization, checkout: string): Promise<void> {
  // It may be a link to a file that other kustomizations share.
  await rm(join(checkout, file));
  await writeFile(join(checkout, file), formatYaml(document));
}
