// What people wrote for mumoshu/okra and Argo Rollouts, against lint.

import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { lint } from '../../src/operations/lint/lint.ts';
import { describeFinding } from '../../src/operations/manifests/manifest.ts';
import { LISTENER, read } from '../manifests/files.ts';
import { casesPath } from '../support/cases.ts';

const files = ['okra', 'analysis-templates'].flatMap((folder) =>
  readdirSync(casesPath(folder)).map((file) => `${folder}/${file}`),
);

async function complaintsAbout(text) {
  const findings = await lint(await read(text));
  return findings.filter(({ severity }) => severity !== 'note').map(describeFinding);
}

const textOf = (file) => readFileSync(casesPath(file), 'utf8');

test.each(files)('%s is clean once filled in', async (file) => {
  const filled = textOf(file)
    .replace(/listenerARN: .*/, `listenerARN: ${LISTENER}`)
    .replaceAll('${CELL_VERSION}', '1.0.0');

  expect(await complaintsAbout(filled)).toEqual([]);
});

test.each(['okra/cell.yaml', 'okra/cell.experiment.envsubst.yaml'])('the placeholder in %s is found', async (file) => {
  expect(await complaintsAbout(textOf(file))).toEqual([expect.stringMatching(/listenerARN: ".*" is not an ARN/)]);
});
