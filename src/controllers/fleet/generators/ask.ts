// Every generator that has no children, and how long its answer is kept.

import type { GeneratorEntry } from '../../../api/application-set-generators.ts';
import { digestOf } from '../../../base/digest.ts';
import type { Result } from '../../../base/result.ts';
import type { Answers } from './answers.ts';
import { generateDecisions } from './cluster-decision.ts';
import { addressOf, generateClusters } from './clusters.ts';
import type { Parameters } from './generator.ts';
import { credentialsProject, generateFromGit } from './git.ts';
import { generateList } from './list.ts';
import type { LocalContext, LocalGenerator } from './local.ts';
import { generateFromPlugin } from './remote/plugin.ts';
import { generateFromPullRequests } from './remote/pull-request.ts';
import { generateFromScmProvider } from './remote/scm-provider.ts';

export interface Asking {
  context: Omit<LocalContext, 'since'>;
  answers: Answers;
  syncPeriodMs: number;
}

/** Argo CD's default. Git hosts ration their calls by the hour. */
const REMOTE_PERIOD_MS = 30 * 60_000;

/** `entry` has neither `values` nor `template`, which are no part of the question. */
export function ask(entry: GeneratorEntry, { context, answers, syncPeriodMs }: Asking): Promise<Result<Parameters[]>> {
  function kept<Settings extends { requeueAfterSeconds?: number | undefined }>(
    generate: LocalGenerator<Settings>,
    settings: Settings,
    defaultMs: number,
    alsoDependsOn?: string,
  ): Promise<Result<Parameters[]>> {
    const { requeueAfterSeconds: seconds } = settings;
    const periodMs = seconds === undefined ? defaultMs : seconds * 1000 || Infinity;

    return answers.to([settings, context.goTemplate, alsoDependsOn], periodMs, (since) =>
      unlessAborted(generate(settings, { ...context, since }), context.signal),
    );
  }

  const { list, clusters, git, clusterDecisionResource: decision, scmProvider, pullRequest, plugin } = entry;

  if (list) return generateList(list, { ...context, since: 0 });
  if (clusters) return generateClusters(clusters, { ...context, since: 0 });
  if (git) return kept(generateFromGit, git, syncPeriodMs, credentialsProject(context.set));
  if (decision) return kept(generateDecisions, decision, syncPeriodMs, digestOf(context.clusters.map(addressOf)));
  if (scmProvider) return kept(generateFromScmProvider, scmProvider, REMOTE_PERIOD_MS);
  if (pullRequest) return kept(generateFromPullRequests, pullRequest, REMOTE_PERIOD_MS);
  if (plugin) return kept(generateFromPlugin, plugin, REMOTE_PERIOD_MS);

  throw new Error('a matrix or merge has only its children to ask');
}

/** What an interrupted generator says is no answer, and must not be kept as one. */
function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(new Error('the generator was interrupted'));

    if (signal.aborted) abort();
    signal.addEventListener('abort', abort, { once: true });
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}
