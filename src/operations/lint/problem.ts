// Finds the field that a controller's message is about. By convention, a message starts with its path.

import type { FieldPath } from '../../lang/yaml-source.ts';
import { valueAt, type Remark, type Severity } from '../manifests/manifest.ts';

const SEGMENT = /\[(\d+)\]|\["([^"]*)"\]|([\w-]+)/g;
const LEADING_PATH = /^[a-zA-Z]\w*(?:\.[\w-]+|\[\d+\]|\["[^"]*"\])*/;

/** Items that messages call by their names, and the lists that hold them. */
const NAMED_ITEM = /^(metric|argument) "([^"]*)"/;
const LISTS: Record<string, string> = { metric: 'metrics', argument: 'args' };

/** What may follow a path, for the message to read well without it. */
const JOINT = /^(?: \([^)]*\))?: |^ (?=(?:is|has|must|needs|names) )/;

/** `base` is the field that the message's own paths start from. */
export function remarkOf(severity: Severity, problem: string, object: unknown, base: FieldPath = []): Remark {
  const next = leadingField(problem, valueAt(object, base));
  if (!next) return { severity, path: base, message: problem };

  const path = [...base, ...next.path];
  const rest = problem.slice(next.length);
  const joint = JOINT.exec(rest)?.[0];
  if (joint === undefined) return { severity, path, message: problem };

  const message = rest.slice(joint.length);
  return joint === ' ' ? { severity, path, message } : remarkOf(severity, message, object, path);
}

/** For a check that gives a problem or nothing. */
export function errorsOf(problem: string | undefined, object: unknown, base: FieldPath = []): Remark[] {
  return problem === undefined ? [] : [remarkOf('error', problem, object, base)];
}

function leadingField(problem: string, parent: unknown): { path: FieldPath; length: number } | undefined {
  const [title, noun = '', name] = NAMED_ITEM.exec(problem) ?? [];

  if (title !== undefined) {
    const list = LISTS[noun] ?? '';
    const items = valueAt(parent, [list]);
    const index = Array.isArray(items) ? items.findIndex((item) => valueAt(item, ['name']) === name) : -1;

    return index < 0 ? undefined : { path: [list, index], length: title.length };
  }

  const text = LEADING_PATH.exec(problem)?.[0] ?? '';
  const path = [...text.matchAll(SEGMENT)].map(([, index, quoted, plain]) => quoted ?? plain ?? Number(index));

  const isField = path[0] === 'spec' || (path.length > 0 && valueAt(parent, path.slice(0, 1)) !== undefined);
  return isField ? { path, length: text.length } : undefined;
}
