// Every family of checks, in the order of the report. Those that wait for other machines come last.

import { analysisFamily } from './families/analysis.ts';
import { awsFamily } from './families/aws.ts';
import { clustersFamily } from './families/clusters.ts';
import { crdsFamily } from './families/crds.ts';
import { okradFamily } from './families/okrad.ts';
import { rbacFamily } from './families/rbac.ts';
import { routersFamily } from './families/routers.ts';
import type { Family } from './family.ts';

export const FAMILIES: Family[] = [
  crdsFamily,
  rbacFamily,
  okradFamily,
  awsFamily,
  routersFamily,
  clustersFamily,
  analysisFamily,
];
