// Projects, Applications and clusters in memory, for the tests of a project's rules.

import { secretData } from '../../src/api/core.ts';
import { openProject } from '../../src/domain/project/project.ts';

const ARGO = 'argoproj.io/v1alpha1';

export function projectOf(spec, metadata = {}) {
  return { apiVersion: ARGO, kind: 'AppProject', metadata: { name: 'team', ...metadata }, spec };
}

export function appOf(name = 'web', destination = { namespace: 'web' }) {
  return { apiVersion: ARGO, kind: 'Application', metadata: { name }, spec: { project: 'team', destination } };
}

export function clusterOf(fields = {}) {
  return { name: 'blue', server: 'https://blue.example', secret: undefined, project: undefined, ...fields };
}

export function secretOf(type, texts, name = type) {
  const metadata = { name, labels: { 'argocd.argoproj.io/secret-type': type } };
  return { apiVersion: 'v1', kind: 'Secret', metadata, data: secretData(texts) };
}

export function tryProject(spec, { others = [], labels = {}, secrets = [], settings = {} } = {}) {
  const items = [projectOf(spec, { labels }), ...others];
  return openProject('team', { projects: { items, invalid: [] }, secrets, settings });
}

export function opened(spec, context = {}) {
  const project = tryProject(spec, context);
  if (!project.ok) throw new Error(project.problem);

  return project.value;
}
