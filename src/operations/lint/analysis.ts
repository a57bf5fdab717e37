// What the analysis engine would refuse in templates, runs and Experiments.

import type { Metric } from '../../api/analysis-metric.ts';
import { analysisTemplateKind, clusterAnalysisTemplateKind } from '../../api/analysis.ts';
import type { AnalysisRun, AnalysisTemplate, Argument, RunSpec, TemplateRef } from '../../api/analysis.ts';
import type { Experiment } from '../../api/experiment.ts';
import { awaitsSecret, isSupplied } from '../../domain/analysis/arguments.ts';
import { checkRunSpec } from '../../domain/analysis/check-run.ts';
import { isBuiltinProvider } from '../../domain/analysis/providers.ts';
import { refersTo } from '../../domain/analysis/template-ref.ts';
import { analysesProblem } from '../../domain/experiment/build.ts';
import { specProblem } from '../../domain/experiment/check-spec.ts';
import type { FieldPath } from '../../lang/yaml-source.ts';
import type { Remark } from '../manifests/manifest.ts';
import type { Engine, Neighbours } from './neighbours.ts';
import { errorsOf, remarkOf } from './problem.ts';
import { nearest } from '../../base/suggest.ts';

/** The templates that a list refers to, and those that they include. */
export interface Templates {
  found: AnalysisTemplate[];
  /** Only then can the analysis be built. */
  areAllFound: boolean;
  engine: Engine;
  remarks: Remark[];
}

const ARGUMENT = /\{\{\s*args\.([^{}\s]+)\s*\}\}/g;

export function findTemplates(refs: TemplateRef[], path: FieldPath, neighbours: Neighbours): Templates {
  const found: AnalysisTemplate[] = [];
  const remarks: Remark[] = [];
  let areAllFound = true;

  const pending = refs.map((ref, index) => ({ ref, at: [...path, index, 'templateName'] }));

  for (const { ref, at } of pending) {
    if (!ref.templateName || found.some((template) => refersTo(ref, template))) continue;

    const kind = ref.clusterScope ? clusterAnalysisTemplateKind : analysisTemplateKind;
    const lookup = neighbours.find(kind, ref.templateName, at);

    if (lookup.state === 'found') {
      found.push(lookup.object);
      pending.push(...(lookup.object.spec.templates ?? []).map((nested) => ({ ref: nested, at })));
    } else {
      areAllFound = false;
      if (lookup.state === 'missing') remarks.push(lookup.remark);
    }
  }

  const metrics = found.flatMap(({ spec }) => spec.metrics ?? []);
  return { found, areAllFound, engine: engineFor(metrics, neighbours), remarks };
}

/** Whoever uses a template may give any of its arguments, so only what is wrong for every value is an error. */
export function templateRemarks(template: AnalysisTemplate, neighbours: Neighbours): Remark[] {
  const { metrics = [], args = [], templates = [] } = template.spec;

  if (metrics.length + templates.length === 0) {
    return [{ severity: 'warning', path: ['spec'], message: 'has no metrics, and includes no templates' }];
  }

  const open = [...new Set(metrics.flatMap(argumentsIn))].map(unknownValue);
  const defaults = open.map(
    (argument) => args.filter(isSupplied).find(({ name }) => name === argument.name) ?? argument,
  );

  const problemOf = (spec: RunSpec): string | undefined => {
    const checked = checkRunSpec(spec, { role: 'background', engine: engineFor(metrics, neighbours) });
    const isAboutValue = !checked.ok && awaitsSecret(checked.problem);

    return checked.ok || isAboutValue ? undefined : checked.problem;
  };

  const ofMetrics = metrics.flatMap((metric) => {
    const certain = problemOf({ metrics: [metric], args: open });
    const problem = certain ?? problemOf({ metrics: [metric], args: defaults });

    return problem === undefined ? [] : [remarkOf(certain ? 'error' : 'warning', problem, template, ['spec'])];
  });

  const isSound = ofMetrics.length === 0 && metrics.length > 1;

  return [
    ...ofMetrics,
    ...(isSound ? errorsOf(problemOf({ metrics, args: open }), template, ['spec']) : []),
    ...(templates.length === 0 ? undeclaredArguments(metrics, args) : []),
    ...otherProviders(metrics, neighbours),
    ...findTemplates(templates, ['spec', 'templates'], neighbours).remarks,
  ];
}

export function runRemarks(run: AnalysisRun, neighbours: Neighbours): Remark[] {
  const { metrics } = run.spec;
  const checked = checkRunSpec(run.spec, { role: 'background', engine: engineFor(metrics, neighbours) });

  return [...(checked.ok ? [] : errorsOf(checked.problem, run, ['spec'])), ...otherProviders(metrics, neighbours)];
}

export function experimentRemarks(experiment: Experiment, neighbours: Neighbours): Remark[] {
  const { spec } = experiment;
  const { found, areAllFound, engine, remarks } = findTemplates(spec.analyses ?? [], ['spec', 'analyses'], neighbours);

  const findTemplate = (ref: TemplateRef): AnalysisTemplate | undefined => found.find((each) => refersTo(ref, each));
  const problem = specProblem(spec) ?? (areAllFound ? analysesProblem(spec, findTemplate, engine) : undefined);

  return [...remarks, ...errorsOf(problem, experiment, ['spec'])];
}

/** A provider that is not built in shows that the analysis was written for Argo Rollouts. */
function engineFor(metrics: Metric[], { engine }: Neighbours): Engine {
  return engine ?? (metrics.some((metric) => otherProvider(metric) !== undefined) ? 'external' : 'builtin');
}

function otherProvider({ provider }: Metric): string | undefined {
  return Object.keys(provider).find((name) => !isBuiltinProvider(name));
}

function otherProviders(metrics: Metric[], { engine }: Neighbours): Remark[] {
  const message = 'is not built in, so it needs Argo Rollouts; if you run that, say --analysis=external';

  return metrics.flatMap((metric, index): Remark[] => {
    const name = engine === undefined ? otherProvider(metric) : undefined;
    return name ? [{ severity: 'warning', path: ['spec', 'metrics', index, 'provider', name], message }] : [];
  });
}

function undeclaredArguments(metrics: Metric[], args: Argument[]): Remark[] {
  const declared = args.map(({ name }) => name);

  return metrics.flatMap((metric, index) =>
    [...new Set(argumentsIn(metric))]
      .filter((name) => !declared.includes(name))
      .map((name): Remark => ({
        severity: 'warning',
        path: ['spec', 'metrics', index],
        message: `uses the argument "${name}", which spec.args does not declare`,
        suggestion: nearest(name, declared),
      })),
  );
}

function argumentsIn(metric: Metric): string[] {
  return [...JSON.stringify(metric).matchAll(ARGUMENT)].map(([, name = '']) => name);
}

/** The engine's checks already let a value pass that a Secret has yet to give. */
function unknownValue(name: string): Argument {
  return { name, valueFrom: { secretKeyRef: { name, key: name } } };
}
