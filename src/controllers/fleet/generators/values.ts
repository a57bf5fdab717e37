// A generator's `values`. Each is rendered once, so what a parameter holds is never read as a template.

import { accept, refuse, type Result } from '../../../base/result.ts';
import type { Dialect } from './dialect.ts';
import type { Parameters } from './generator.ts';
import { merged, shaped } from './parameters.ts';

type Texts = Record<string, string>;

export interface Values {
  /** Rendered already. */
  settled: Texts;
  /** As written, since they need the generator's own parameters. */
  open: Texts;
}

/** In a matrix, the parameters of the generator before come first. */
export function settleValues(values: Texts, inherited: Parameters | undefined, dialect: Dialect): Result<Values> {
  const settled = new Map<string, string>();
  const open = new Map<string, string>();

  for (const [key, text] of Object.entries(values)) {
    const rendered = inherited && dialect.renderIfKnown(text, inherited);

    if (!rendered) open.set(key, text);
    else if (rendered.ok) settled.set(key, rendered.value);
    else return refuse(`values.${key}: ${rendered.problem}`);
  }

  return accept({ settled: Object.fromEntries(settled), open: Object.fromEntries(open) });
}

export function withValues(
  parameters: Parameters,
  { settled, open }: Values,
  inherited: Parameters | undefined,
  dialect: Dialect,
): Result<Parameters> {
  const values = new Map(Object.entries(settled));

  for (const [key, text] of Object.entries(open)) {
    const rendered = dialect.render(text, inherited ? merged(inherited, parameters) : parameters);
    if (!rendered.ok) return refuse(`values.${key}: ${rendered.problem}`);

    values.set(key, rendered.value);
  }

  if (values.size === 0) return accept(parameters);
  return accept({ ...parameters, ...shaped({ values: Object.fromEntries(values) }, dialect.goTemplate) });
}
