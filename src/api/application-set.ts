// ApplicationSet.

import * as z from 'zod';
import { ARGO_CD_KIND } from './application.ts';
import type { CustomKind } from './kind.ts';
import { kubeObject } from './object.ts';

const schema = kubeObject.extend({ spec: z.looseObject({}) });

export type ApplicationSet = z.infer<typeof schema>;

export const applicationSetKind: CustomKind<ApplicationSet> = {
  ...ARGO_CD_KIND,
  statusSubresource: true,
  kind: 'ApplicationSet',
  plural: 'applicationsets',
  description: '',
  schema,
  columns: [],
};
