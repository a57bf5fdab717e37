// The charts that a chart depends on and does not hold. This does the work of `helm dependency build`.

import { mkdir, writeFile } from 'node:fs/promises';
import { join, posix } from 'node:path';
import * as z from 'zod';
import { FRESH_MS, permittedRepository, type ChartStore } from '../charts/store.ts';
import { newestIn } from '../charts/versions.ts';
import { about, pathFrom, type Inputs } from '../inputs.ts';
import type { Program, Workspace } from '../programs.ts';
import type { ChartRequest, RenderJob } from '../renderer.ts';

type Dependency<Remote> = { kind: 'local'; folder: string; dependencies: Dependency<Remote>[] } | Remote;
type Missing = Dependency<{ kind: 'remote'; request: Omit<ChartRequest, 'signal'>; range: string }>;
type Fetched = Dependency<{ kind: 'remote'; file: string; archive: Buffer }>;

const MAX_DEPTH = 10;
const MAX_DEPENDENCIES = 200;

const text = z.union([z.string(), z.number().transform(String), z.null().transform(() => '')]).default('');
const listed = z.object({ name: z.string(), version: text, repository: text });
const chartFile = z.object({ name: text, version: text, dependencies: z.array(listed).nullish() });

type Listed = z.infer<typeof listed>;
type ChartFile = z.infer<typeof chartFile>;

export async function missingDependencies(
  job: RenderJob,
  inputs: Inputs,
  folder: string,
  dependents: string[] = [],
): Promise<Missing[]> {
  const read = (name: string): Promise<ChartFile | undefined> => readChartFile(inputs, posix.join(folder, name));

  const chart = await read('Chart.yaml');
  if (!chart) throw new Error(`${posix.join(folder, 'Chart.yaml')} does not exist`);

  // Charts of apiVersion v1 have files of their own for these.
  const wanted = (await read('requirements.yaml'))?.dependencies ?? chart.dependencies ?? [];
  if (wanted.length === 0) return [];
  if (wanted.length > MAX_DEPENDENCIES) throw new Error(`${chart.name} has over ${MAX_DEPENDENCIES} dependencies`);

  const lock = (await read('Chart.lock')) ?? (await read('requirements.lock'));
  const held = await heldCharts(inputs, posix.join(folder, 'charts'));
  const missing: Missing[] = [];

  for (const dependency of wanted.filter(({ name }) => !held.has(name))) {
    const subject = `${posix.join(folder, 'Chart.yaml')}: dependency ${dependency.name}`;

    missing.push(
      await about(subject, () =>
        dependency.repository.startsWith('file://')
          ? localDependency(job, inputs, dependency, [...dependents, folder])
          : remoteDependency(job, dependency, lock),
      ),
    );
  }

  return missing;
}

export function fetchDependencies(missing: Missing[], charts: ChartStore, signal: AbortSignal): Promise<Fetched[]> {
  return Promise.all(
    missing.map(async (dependency): Promise<Fetched> => {
      if (dependency.kind === 'local') {
        return { ...dependency, dependencies: await fetchDependencies(dependency.dependencies, charts, signal) };
      }

      const request = { ...dependency.request, signal };
      const version = await charts.resolve(request, dependency.range, FRESH_MS);
      const file = encodeURIComponent(`${request.chart}-${version}.tgz`);

      return { kind: 'remote', file, archive: await charts.archive(request, version) };
    }),
  );
}

export async function placeDependencies(
  fetched: Fetched[],
  folder: string,
  workspace: Workspace,
  helm: Program,
): Promise<void> {
  const charts = join(workspace.checkout, folder, 'charts');

  for (const dependency of fetched) {
    await mkdir(charts, { recursive: true });

    if (dependency.kind === 'remote') {
      await writeFile(join(charts, dependency.file), dependency.archive);
    } else {
      await placeDependencies(dependency.dependencies, dependency.folder, workspace, helm);
      await workspace.run(helm, ['package', `--destination=${charts}`, join(workspace.checkout, dependency.folder)]);
    }
  }
}

async function localDependency(job: RenderJob, inputs: Inputs, wanted: Listed, dependents: string[]): Promise<Missing> {
  const found = await inputs.use(pathFrom(dependents.at(-1) ?? '', wanted.repository.slice('file://'.length)));
  const chart = found && (await readChartFile(inputs, posix.join(found.path, 'Chart.yaml')));
  if (!found || !chart) throw new Error(`there is no chart at ${wanted.repository}`);

  if (dependents.includes(found.path)) throw new Error('the charts depend on each other in a circle');
  if (dependents.length > MAX_DEPTH) throw new Error(`dependencies are nested more than ${MAX_DEPTH} deep`);
  if (!fits(chart.version, wanted)) throw new Error(`it has version ${chart.version}, not "${wanted.version}"`);

  const dependencies = await missingDependencies(job, inputs, found.path, dependents);
  return { kind: 'local', folder: found.path, dependencies };
}

function remoteDependency(job: RenderJob, wanted: Listed, lock: ChartFile | undefined): Missing {
  if (wanted.repository === '') throw new Error('it has no repository, and is not in the folder charts');

  const locked = lock?.dependencies?.find(({ name, version }) => name === wanted.name && fits(version, wanted));
  if (lock && !locked) throw new Error('the lock file is out of date; run "helm dependency update" and commit it');

  const repository = permittedRepository(job, wanted.repository);
  const request = { repository, chart: wanted.name, passCredentials: job.source.helm?.passCredentials };

  return { kind: 'remote', request, range: (locked ?? wanted).version };
}

function fits(version: string, wanted: Listed): boolean {
  return wanted.version === '' || newestIn(wanted.version, [version]) !== undefined;
}

/** Helm, too, goes by their names alone. */
async function heldCharts(inputs: Inputs, folder: string): Promise<Set<string | undefined>> {
  const found = await inputs.find(folder);
  const names = new Set<string | undefined>();

  for (const { name } of found ? await inputs.files.list(found.path) : []) {
    const packaged = /^(.+?)(-v?\d+\.\d+.*)?\.tgz$/.exec(name)?.[1];
    names.add(packaged ?? (await readChartFile(inputs, posix.join(folder, name, 'Chart.yaml')))?.name);
  }

  return names;
}

async function readChartFile(inputs: Inputs, path: string): Promise<ChartFile | undefined> {
  const documents = await inputs.readYaml(path);
  if (!documents) return undefined;

  const { data, error } = chartFile.safeParse(documents[0] ?? {});
  if (data) return data;

  throw new Error(`${path}: ${error.issues.map((issue) => `${issue.path.join('.')}: ${issue.message}`).join('; ')}`);
}
