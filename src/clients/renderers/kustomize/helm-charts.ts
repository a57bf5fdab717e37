// A kustomization's `helmCharts`. Each is put where Kustomize looks first, so that it downloads none itself.

import { permittedRepository } from '../charts/store.ts';
import { pathFrom, type Inputs } from '../inputs.ts';
import type { ChartRepository, RenderJob } from '../renderer.ts';
import { textsAt, valuesAt } from './fields.ts';
import type { Kustomization } from './references.ts';

export interface InflatedChart {
  /** Where it is, or is to be put. */
  folder: string;
  remote?: { repository: ChartRepository; chart: string; range: string };
}

/** Helm would load plugins from `configHome`. */
const REFUSED_FIELDS = ['helmChartInflationGenerator', 'helmGlobals.configHome'];

/** Kustomize hands these to Helm as they are. */
const WORD_FIELDS = ['name', 'releaseName', 'namespace'];

export async function helmChartsOf(
  { folder, document }: Kustomization,
  job: RenderJob,
  inputs: Inputs,
): Promise<InflatedChart[]> {
  const refused = REFUSED_FIELDS.find((field) => valuesAt(document, field).length > 0);
  if (refused) throw new Error(`${refused} is not supported`);

  const home = pathFrom(folder, onlyText(document, 'helmGlobals.chartHome') || 'charts');
  const charts: InflatedChart[] = [];

  for (const entry of valuesAt(document, 'helmCharts')) {
    checkArguments(entry, folder);

    const [chart = '', range = '', repo = ''] = ['name', 'version', 'repo'].map((field) => onlyText(entry, field));
    const place = pathFrom(home, range && repo ? `${chart}-${range}/${chart}` : chart);

    if (await inputs.use(place)) charts.push({ folder: place });
    else if (repo === '') throw new Error(`helmCharts: ${chart} has no repo, and is not at ${place}`);
    else charts.push({ folder: place, remote: { repository: permittedRepository(job, repo), chart, range } });
  }

  return charts;
}

function checkArguments(entry: unknown, folder: string): void {
  for (const field of WORD_FIELDS) {
    const word = onlyText(entry, field);
    if (!/^(\w[\w.-]*)?$/.test(word)) throw new Error(`helmCharts: "${word}" is not a valid ${field}`);
  }

  // Helm splits a path of values at each comma.
  const path = textsAt(entry, 'additionalValuesFiles').find((file) => `${folder}/${file}`.includes(','));
  if (path !== undefined) throw new Error(`helmCharts: the path of ${path} must not contain a comma`);
}

function onlyText(document: unknown, field: string): string {
  const [text = '', ...others] = textsAt(document, field);
  if (others.length > 0) throw new Error(`${field} is given more than once`);

  return text;
}
