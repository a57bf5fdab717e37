// A Network Load Balancer's listener in memory.

import { HOLD_TAG, OWNER_TAG } from '../../../api/labels.ts';
import { nlbConfigKind, type NlbConfig } from '../../../api/nlb-config.ts';
import { keyOf } from '../../../api/object.ts';
import { decide } from '../../../controllers/traffic/nlb/decide.ts';
import { nlbRouter } from '../../../controllers/traffic/nlb/router.ts';
import type { NlbChange, NlbSnapshot } from '../../../controllers/traffic/nlb/snapshot.ts';
import type { AwsModel } from './aws.ts';
import { addressOf, isHidden, recallGroups, refresh, weightsOf } from './elb.ts';

export const nlbModel: AwsModel<NlbConfig, NlbSnapshot, NlbChange> = {
  kind: nlbConfigKind,
  router: nlbRouter,
  decide,
  addressOf,
  isHidden,
  refresh,

  recall(config, guess) {
    const { held, stickinessSeconds } = config.status?.observed ?? {};
    const { forwarded: groups, states } = recallGroups(config, guess);

    const tags = { [OWNER_TAG]: keyOf(config.metadata), ...(held && { [HOLD_TAG]: '' }) };
    const alone = { balancerTags: {}, rules: [], neighbours: [] };

    return {
      snapshot: { listener: { ...alone, arn: addressOf(config), groups, stickinessSeconds, tags }, groups: states },
    };
  },

  apply({ metadata }, snapshot, change) {
    const { listener } = snapshot;
    if (!listener) return { snapshot, made: [] };

    if (change.type === 'tag') {
      const tags = { ...listener.tags, [OWNER_TAG]: keyOf(metadata) };
      return {
        snapshot: { ...snapshot, listener: { ...listener, tags } },
        made: [{ action: 'AddTags', summary: 'tag the listener' }],
      };
    }

    return {
      snapshot: { ...snapshot, listener: { ...listener, groups: change.groups } },
      made: [{ action: 'ModifyListener', summary: 'modify the listener', weights: weightsOf(change.groups) }],
    };
  },
};
