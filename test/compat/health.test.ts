// Argo CD's own expectations of health.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { HealthChecker } from '../../src/domain/health/checker.ts';
import { Scripts } from '../../src/lang/scripts/scripts.ts';
import { parseYaml } from '../../src/lang/yaml.ts';
import { casesPath, readCases } from '../support/cases.ts';

const checker = new HealthChecker(new Scripts());

test.each(readCases('health.json').cases)('$id: $object is $expected.status', async ({ object, expected }) => {
  // A few of the manifests leave out their metadata, which no live object does.
  const live = { metadata: { name: 'nameless' }, ...parseYaml(readFileSync(casesPath(object), 'utf8')).value };
  const health = await checker.check(live, {});

  if (expected === null) expect(health).toBeUndefined();
  else expect(health).toMatchObject(expected);
});
