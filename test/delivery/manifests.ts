// Small manifests. Each takes Argo CD's annotations by their short names, such as `{ hook: 'PreSync' }`.

function metadata(name, notes) {
  const annotations = Object.fromEntries(
    Object.entries(notes).map(([key, value]) => [key.includes('/') ? key : `argocd.argoproj.io/${key}`, String(value)]),
  );

  return { ...(name.endsWith('-') ? { generateName: name } : { name }), annotations };
}

export function configMap(name, data = { colour: 'blue' }, notes = {}) {
  return { apiVersion: 'v1', kind: 'ConfigMap', metadata: metadata(name, notes), data };
}

export function deployment(name, { image = 'web:1', container = {}, ...spec } = {}, notes = {}) {
  const labels = { app: name };
  const template = { metadata: { labels }, spec: { containers: [{ name: 'main', image, ...container }] } };

  return {
    apiVersion: 'apps/v1',
    kind: 'Deployment',
    metadata: metadata(name, notes),
    spec: { selector: { matchLabels: labels }, template, ...spec },
  };
}

export function service(name, notes = {}) {
  return {
    apiVersion: 'v1',
    kind: 'Service',
    metadata: metadata(name, notes),
    spec: { selector: { app: name }, ports: [{ port: 80 }] },
  };
}

/** A name that ends in a dash is a `generateName`. */
export function job(name, notes = {}, image = 'task:1') {
  const template = { spec: { restartPolicy: 'Never', containers: [{ name: 'main', image }] } };
  return { apiVersion: 'batch/v1', kind: 'Job', metadata: metadata(name, notes), spec: { template } };
}

export function namespaceNamed(name, notes = {}) {
  return { apiVersion: 'v1', kind: 'Namespace', metadata: metadata(name, notes) };
}

/** A CRD in `group`, and a way to make its objects. */
export function widgets(group) {
  const schema = { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } };
  const versions = [{ name: 'v1', served: true, storage: true, schema }];

  return {
    crd: {
      apiVersion: 'apiextensions.k8s.io/v1',
      kind: 'CustomResourceDefinition',
      metadata: { name: `widgets.${group}` },
      spec: { group, scope: 'Namespaced', names: { kind: 'Widget', plural: 'widgets' }, versions },
    },
    widget: (name, spec = {}, notes = {}) => ({
      apiVersion: `${group}/v1`,
      kind: 'Widget',
      metadata: metadata(name, notes),
      spec,
    }),
  };
}
