// Gives values to the arguments of an analysis step. One may refer to a field of the object that the step is in.

import type { Argument } from '../../api/analysis.ts';
import type { CellArgument } from '../../api/cell-steps.ts';
import { accept, refuse, type Result } from '../../base/result.ts';

/** With the status that `fieldRef` is to see. */
interface Owner {
  kind: string;
}

const SEGMENT = /\[\s*'([^']*)'\s*\]|\[\s*"([^"]*)"\s*\]|([^.[\]]+)/g;

export function resolveArguments(written: CellArgument[] | undefined, owner: Owner): Result<Argument[]> {
  const args: Argument[] = [];

  for (const each of written ?? []) {
    const argument = resolveArgument(each, owner);
    if (!argument.ok) return refuse(`argument "${each.name}": ${argument.problem}`);

    args.push(argument.value);
  }

  return accept(args);
}

function resolveArgument({ name, value, valueFrom = {} }: CellArgument, owner: Owner): Result<Argument> {
  const { fieldRef, secretKeyRef, podTemplateHashValue } = valueFrom;

  if (podTemplateHashValue !== undefined) {
    return refuse('valueFrom.podTemplateHashValue has no meaning in a Cell; use fieldRef status.desiredVersion');
  }
  if ([value, fieldRef, secretKeyRef].filter(Boolean).length > 1) {
    return refuse('give only one of value, valueFrom.fieldRef and valueFrom.secretKeyRef');
  }

  if (secretKeyRef) return accept({ name, valueFrom: { secretKeyRef } });
  if (!fieldRef) return accept(value === undefined ? { name } : { name, value });

  const field = readField(owner, fieldRef.fieldPath);
  return field.ok ? accept({ name, value: field.value }) : refuse(`valueFrom.fieldRef: ${field.problem}`);
}

/** By a path such as `status.desiredVersion` or `metadata.labels['app.io/name']`. */
function readField(owner: Owner, path: string): Result<string> {
  let value: unknown = owner;

  for (const [, singleQuoted, doubleQuoted, plain] of path.matchAll(SEGMENT)) {
    const key = singleQuoted ?? doubleQuoted ?? plain ?? '';

    value =
      typeof value === 'object' && value !== null && Object.hasOwn(value, key) ? Reflect.get(value, key) : undefined;
    if (value === undefined) return refuse(`the ${owner.kind} has no field ${path}`);
  }

  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean'
    ? accept(String(value))
    : refuse(`${path} is not a single value`);
}
