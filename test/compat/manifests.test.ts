// What people wrote for mumoshu/okra and Argo Rollouts, against our CRDs and schemas.

import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { allCrds, CUSTOM_KINDS } from '../../src/api/catalog.ts';
import { parseWith } from '../../src/api/kind.ts';
import { parseYamlDocuments } from '../../src/lang/yaml.ts';
import { casesPath } from '../support/cases.ts';
import { freshNamespace, managementCluster } from '../support/servers.ts';

/** What `envsubst` would be given. */
const PLACEHOLDERS = {
  AWS_ALB_LISTENER_ARN: 'arn:aws:elasticloadbalancing:us-east-1:123456789012:listener/app/web/1a2b/3c4d',
  CELL_VERSION: '1.0.0',
};

/** Where we are stricter than upstream on purpose. A forward to a group with no ARN could never be sent to AWS. */
const STRICTER = {
  // Argo CD stores any JSON here, and then fails to generate from all but an object.
  'applicationsets.argoproj.io': ['.spec.generators[].list.elements[] is integer or string there and object here'],
  'cells.okra.mumo.co': [
    '.spec.ingress.awsApplicationLoadBalancer.listener.rule.forward.targetGroups[].arn is required only here',
  ],
  'awsapplicationloadbalancerconfigs.okra.mumo.co': [
    '.spec.listener.rule.forward.targetGroups[].arn is required only here',
  ],
};

const filesIn = (folder) => readdirSync(casesPath(folder)).map((file) => `${folder}/${file}`);

function readObjects(file) {
  const text = readFileSync(casesPath(file), 'utf8').replace(/\$\{(\w+)\}/g, (all, name) => PLACEHOLDERS[name] ?? all);

  const documents = parseYamlDocuments(text);
  if (!documents.ok) throw new Error(`${file}: ${documents.problem}`);

  return documents.value;
}

async function apply(objects) {
  const { kubectl } = await managementCluster();
  const namespace = await freshNamespace();
  const args = ['apply', '-f', '-', '--dry-run=server', '--validate=strict', '--output=json'];

  const stored = [];
  for (const object of objects) {
    const manifest = { ...object, metadata: { ...object.metadata, namespace } };
    stored.push(JSON.parse(await kubectl(args, JSON.stringify(manifest))));
  }

  return stored;
}

describe('manifests', () => {
  const files = [...filesIn('okra'), ...filesIn('analysis-templates')];

  test.each(files)('%s is stored and read with nothing lost', async (file) => {
    const objects = readObjects(file).filter(({ kind }) => CUSTOM_KINDS.some((ours) => ours.kind === kind));
    expect(objects).not.toHaveLength(0);

    for (const [index, stored] of (await apply(objects)).entries()) {
      const { schema } = CUSTOM_KINDS.find(({ kind }) => kind === stored.kind);
      const read = parseWith(schema, stored);

      expect(read.problem).toBeUndefined();
      expect(read.value.spec ?? null).toEqual(objects[index].spec);
    }
  });
});

/** Each way in which `ours` would drop or reject a value that `theirs` stores. */
function* losses(theirs, ours, path) {
  const keepsAnything = ours['x-kubernetes-preserve-unknown-fields'] === true;
  if (keepsAnything && ours.type === undefined) return;

  if (!acceptsTypeOf(theirs, ours)) {
    yield `${path} is ${theirs.type ?? 'integer or string'} there and ${ours.type} here`;
    return;
  }

  for (const name of ours.required ?? []) {
    if (!theirs.required?.includes(name)) yield `${path}.${name} is required only here`;
  }

  for (const [name, field] of Object.entries(theirs.properties ?? {})) {
    const ourField = ours.properties?.[name] ?? ours.additionalProperties;

    if (ourField) yield* losses(field, ourField, `${path}.${name}`);
    else if (!keepsAnything) yield `${path}.${name} is missing`;
  }

  if (theirs.items) yield* losses(theirs.items, ours.items, `${path}[]`);

  if (theirs.additionalProperties) {
    if (ours.additionalProperties) yield* losses(theirs.additionalProperties, ours.additionalProperties, `${path}.*`);
    else if (!keepsAnything) yield `${path} is a map only there`;
  }
}

function acceptsTypeOf(theirs, ours) {
  if (!ours['x-kubernetes-int-or-string']) return theirs.type === ours.type;

  return theirs['x-kubernetes-int-or-string'] || theirs.type === 'integer' || theirs.type === 'string';
}

describe('CRDs', () => {
  const fileOf = (crd) => `crds/${crd.spec.group}_${crd.spec.names.plural}.yaml`;
  const upstream = (crd) => readObjects(fileOf(crd))[0];
  const ours = allCrds()
    .filter((crd) => filesIn('crds').includes(fileOf(crd)))
    .map((crd) => [crd.metadata.name, crd]);

  test('every kind of mumoshu/okra has one', () => {
    const theirs = filesIn('crds').filter((file) => file.includes('okra.mumo.co_'));

    expect(theirs).toHaveLength(7);
    expect(ours.map(([name]) => name)).toEqual(
      expect.arrayContaining(theirs.map((file) => readObjects(file)[0].metadata.name)),
    );
  });

  test.each(ours)('%s keeps the names, scope, version and subresources that it has upstream', (_name, crd) => {
    const { spec } = upstream(crd);
    const served = ({ name, subresources = {} }) => ({ name, subresources });

    expect(crd.spec).toMatchObject({ names: spec.names, scope: spec.scope });
    expect(crd.spec.versions.map(served)).toEqual(spec.versions.map(served));
  });

  test.each(ours)('%s stores every field that it has upstream', (name, crd) => {
    const schemaOf = ({ spec }) => spec.versions[0].schema.openAPIV3Schema;

    expect([...losses(schemaOf(upstream(crd)), schemaOf(crd), '')]).toEqual(STRICTER[name] ?? []);
  });
});
