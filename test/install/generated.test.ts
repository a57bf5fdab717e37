// The chart and the Kustomize base say what the code says, and the manual what the chart says.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { filesFromChart, filesFromCode, obsoleteFiles } from '../../scripts/manifest-files.ts';
import { packageFile } from '../../src/clients/local/locations.ts';
import { parseYaml } from '../../src/lang/yaml.ts';

const read = (path) => readFileSync(packageFile(path), 'utf8');

test('the generated CRDs, permissions and Kustomize base are current', async () => {
  const files = new Map([...filesFromCode(), ...(await filesFromChart())]);

  for (const [path, text] of files) expect(read(path), `${path} is stale: run \`npm run manifests\``).toBe(text);
  expect(obsoleteFiles(files), 'run `npm run manifests`').toEqual([]);
});

test("the chart has the package's version", () => {
  const { version } = manifest;

  expect(parseYaml(read('charts/okra/Chart.yaml')).value).toMatchObject({ version, appVersion: version });
});

test('docs/install.md names every value, and no other', () => {
  const pathsOf = ([key, value]) =>
    value.constructor === Object && Object.keys(value).length > 0 && !/securityContext/i.test(key)
      ? Object.keys(value).map((field) => `${key}.${field}`)
      : [key];

  const table = /### Values\n(.*?)\n#/s.exec(read('docs/install.md'))[1];
  const named = [...table.matchAll(/^\| (`.*?) \|/gm)].flatMap(([, cell]) => cell.match(/[\w.]+/g));

  expect(named.sort()).toEqual(
    Object.entries(parseYaml(read('charts/okra/values.yaml')).value)
      .flatMap(pathsOf)
      .sort(),
  );
});
