// Promotion.

import * as z from 'zod';
import { OKRA_KIND, type CustomKind } from './kind.ts';
import { kubeObject } from './object.ts';

const schema = kubeObject.extend({ spec: z.looseObject({}) });

export type Promotion = z.infer<typeof schema>;

export const promotionKind: CustomKind<Promotion> = {
  ...OKRA_KIND,
  kind: 'Promotion',
  plural: 'promotions',
  description: '',
  schema,
  columns: [],
};
