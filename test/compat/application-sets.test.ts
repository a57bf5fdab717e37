// Argo CD's example ApplicationSets against our CRD and checks, and our controller under Argo CD's CRDs.

import { readdirSync, readFileSync } from 'node:fs';
import { randomBytes } from 'node:crypto';
import { beforeAll, describe, expect, test } from 'vitest';
import { applicationSetKind } from '../../src/api/application-set.ts';
import { startControllerManager } from '../../src/clients/local/kubernetes.ts';
import { KubeClient } from '../../src/clients/kube/client.ts';
import { applicationSetProblem } from '../../src/controllers/fleet/sets/check.ts';
import { parseYamlDocuments } from '../../src/lang/yaml.ts';
import { previewSet } from '../../src/operations/appset/preview.ts';
import { listOf, setsScene, templateOf } from '../fleet/sets-scene.ts';
import { setsSuite } from '../fleet/sets-suite.ts';
import { casesPath, untilCrdsEstablished } from '../support/cases.ts';
import { connectionTo } from '../support/controllers.ts';
import { freshCluster, freshNamespace, managementCluster, supervisor } from '../support/servers.ts';

/** Argo CD's own CRD refuses these too. */
const INCOMPLETE = /^design-doc\/(applicationset|git-)/;

const files = readdirSync(casesPath('applicationsets'), { recursive: true }).filter((file) => file.endsWith('.yaml'));

describe("Argo CD's examples", () => {
  let client, namespace;

  beforeAll(async () => {
    client = new KubeClient(connectionTo(await managementCluster()), { dryRun: true });
    namespace = await freshNamespace();
  });

  function setIn(file) {
    const [set, ...others] = parseYamlDocuments(readFileSync(casesPath('applicationsets', file), 'utf8')).value;

    expect(others).toEqual([]);
    return { ...set, metadata: { ...set.metadata, namespace } };
  }

  test.each(files.filter((file) => !INCOMPLETE.test(file)))('%s is accepted, with nothing lost', async (file) => {
    const written = setIn(file);
    const stored = applicationSetKind.schema.parse(await client.create(applicationSetKind, written));

    expect(applicationSetProblem(stored)).toBeUndefined();
    expect(stored.spec).toEqual(JSON.parse(JSON.stringify(written.spec), (_key, value) => value ?? undefined));
  });

  test.each(files.filter((file) => INCOMPLETE.test(file)))('%s is refused for what it lacks', async (file) => {
    await expect(client.create(applicationSetKind, setIn(file))).rejects.toThrow(/project: Required value/);
  });

  test.each(['', '-fasttemplate'])('the nested matrix%s gives every combination', async (dialect) => {
    const { candidates, problems } = await previewSet(
      client,
      setIn(`matrix/matrix-and-union-in-matrix${dialect}.yaml`),
    );

    expect(problems).toEqual([]);
    expect(candidates.map(({ generated }) => generated.metadata.name)).toEqual(
      ['first', 'second'].flatMap((prefix) =>
        ['dev-1', 'dev-2', 'prod-1', 'prod-2'].map((rest) => `${prefix}-engineering-${rest}`),
      ),
    );
  });
});

describe("under Argo CD's CRDs", () => {
  let cluster;

  beforeAll(async () => {
    cluster = await freshCluster();

    const crds = ['applications', 'applicationsets', 'appprojects'].flatMap((plural) => [
      '-f',
      casesPath('crds', `argoproj.io_${plural}.yaml`),
    ]);
    await cluster.kubectl(['create', ...crds]);
    await untilCrdsEstablished(cluster);
    await startControllerManager(supervisor(), cluster);
  });

  async function start(options = {}) {
    const name = `control-${randomBytes(4).toString('hex')}`;
    await cluster.request('POST', '/api/v1/namespaces', { metadata: { name } });

    return setsScene(cluster, name, options);
  }

  setsSuite(start);

  test('a RollingSync reports its steps', async () => {
    const scene = await start();
    const strategy = { type: 'RollingSync', rollingSync: { steps: [{ matchExpressions: [] }] } };

    await scene.create({ generators: listOf('a'), template: templateOf(), strategy });
    await scene.says('RolloutProgressing', 'step 1 of 1');
    expect((await scene.set()).status.applicationStatus).toMatchObject([{ application: 'a', step: '1' }]);
  });
});
