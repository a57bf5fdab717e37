// Reads a label selector as kubectl's -l does.

import { InvalidArgumentError } from 'commander';
import type { LabelSelector } from '../../api/selector.ts';

const KEY = String.raw`(?<key>[\w./-]+)`;
const EQUALITY = new RegExp(String.raw`^${KEY}\s*(?<operator>==?|!=)\s*(?<value>[\w.-]*)$`);
const MEMBERSHIP = new RegExp(String.raw`^${KEY}\s+(?<operator>in|notin)\s*\((?<values>[\w.,\s-]+)\)$`);
const EXISTENCE = new RegExp(String.raw`^(?<operator>!?)\s*${KEY}$`);

export function parseSelector(text: string, earlier: LabelSelector = {}): LabelSelector {
  const labels = new Map(Object.entries(earlier.matchLabels ?? {}));
  const expressions = [...(earlier.matchExpressions ?? [])];

  for (const term of text.split(/,(?![^(]*\))/).map((part) => part.trim())) {
    const { key, operator, value, values } =
      (EQUALITY.exec(term) ?? MEMBERSHIP.exec(term) ?? EXISTENCE.exec(term))?.groups ?? {};
    if (key === undefined) throw new InvalidArgumentError('Write a selector such as role=web,tier!=canary.');

    const list = (value ?? values)?.split(',').map((each) => each.trim());

    if (!list) expressions.push({ key, operator: operator ? 'DoesNotExist' : 'Exists' });
    else if (value !== undefined && operator !== '!=' && !labels.has(key)) labels.set(key, value);
    else expressions.push({ key, operator: operator === '!=' || operator === 'notin' ? 'NotIn' : 'In', values: list });
  }

  return {
    ...(labels.size > 0 && { matchLabels: Object.fromEntries(labels) }),
    ...(expressions.length > 0 && { matchExpressions: expressions }),
  };
}
