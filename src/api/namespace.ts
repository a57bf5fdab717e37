// Kubernetes' Namespace, of which okra reads only the name.

import type { Kind } from './kind.ts';
import { kubeObject } from './object.ts';

export const namespaceKind: Kind = {
  apiVersion: 'v1',
  kind: 'Namespace',
  plural: 'namespaces',
  namespaced: false,
  statusSubresource: true,
  schema: kubeObject,
};
