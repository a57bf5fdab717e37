// What works only in okrad's control namespace, which the files do not name.

import type { KubeObject } from '../../api/object.ts';
import { DEFAULT_CONTROL_NAMESPACE } from '../cell/foresight.ts';
import type { Remark } from '../manifests/manifest.ts';
import type { Neighbours } from './neighbours.ts';
import { errorsOf, remarkOf } from './problem.ts';

/** An error if the user has said which it is, and otherwise a warning. */
export function namespaceRemarks<T extends KubeObject>(
  object: T,
  { namespace, controlNamespace }: Neighbours,
  problemOf: (object: T, controlNamespace: string) => string | undefined = outsiderProblem,
): Remark[] {
  const problem = problemOf(object, controlNamespace ?? DEFAULT_CONTROL_NAMESPACE);
  if (problem === undefined || namespace === undefined) return [];

  return controlNamespace === undefined
    ? [remarkOf('warning', `${problem}. If okrad has another, give --control-namespace`, object)]
    : errorsOf(problem, object);
}

function outsiderProblem({ kind, metadata }: KubeObject, controlNamespace: string): string | undefined {
  if (metadata.namespace === controlNamespace) return undefined;

  return `metadata.namespace: ${kind}s work only in the control namespace, ${controlNamespace}`;
}
