// An Application Load Balancer's listener in memory.

import { albConfigKind, type AlbConfig } from '../../../api/alb-config.ts';
import { HOLD_TAG, OWNER_TAG } from '../../../api/labels.ts';
import { keyOf } from '../../../api/object.ts';
import { placeOf } from '../../../controllers/traffic/alb/conditions.ts';
import { decide } from '../../../controllers/traffic/alb/decide.ts';
import { albRouter } from '../../../controllers/traffic/alb/router.ts';
import { nameOf } from '../../../controllers/traffic/alb/site.ts';
import type { AlbChange, AlbSnapshot, AlbWrite, Listener } from '../../../controllers/traffic/alb/snapshot.ts';
import { standbyTags } from '../../../controllers/traffic/alb/standby-rule.ts';
import type { ListenerRule, RuleCondition } from '../../../domain/listener-rule.ts';
import type { AwsChange } from '../plan.ts';
import type { AwsModel } from './aws.ts';
import { addressOf, isHidden, recallGroups, refresh, weightsOf } from './elb.ts';

const PLAIN_RULE = { hasOtherConditions: false, authenticates: false, transforms: false };

export const albModel: AwsModel<AlbConfig, AlbSnapshot, AlbChange> = {
  kind: albConfigKind,
  router: albRouter,
  decide,
  addressOf,
  isHidden,
  refresh,

  recall(config, guess) {
    const { observed, lastRule } = config.status ?? {};
    const { forwarded, states } = recallGroups(config, guess);

    const last = { ...PLAIN_RULE, arn: 'default', priority: Infinity, conditions: [], groups: [] };
    const serving = { groups: forwarded, stickinessSeconds: observed?.stickinessSeconds };
    const own = { ...PLAIN_RULE, ...placeOf(config.spec), ...serving, arn: lastRule?.arn ?? 'own' };

    const rules = !observed || observed.source === 'Rule' ? [own, last] : [{ ...last, ...serving }];
    const tags = { [OWNER_TAG]: keyOf(config.metadata), ...(observed?.held && { [HOLD_TAG]: '' }) };
    const listener = { arn: addressOf(config), rules, ruleTags: new Map([[own.arn, tags]]), balancerTags: {} };

    return { snapshot: { listener, groups: states } };
  },

  apply(config, snapshot, change) {
    const made: AwsChange[] = [];
    let { listener } = snapshot;

    for (const each of change.type === 'attempt' ? change.changes : [change]) {
      if (!listener) break;

      made.push(describe(each, listener));
      listener = written(listener, each, keyOf(config.metadata));
    }

    return { snapshot: { ...snapshot, listener }, made };
  },
};

function written(listener: Listener, change: AlbWrite, owner: string): Listener {
  const arn = change.type === 'create' ? `planned-${listener.ruleTags.size}` : change.arn;
  const rules = rulesAfter(listener.rules, change, arn).sort((left, right) => left.priority - right.priority);
  if (change.type !== 'create' && change.type !== 'tag') return { ...listener, rules };

  const tags = { ...listener.ruleTags.get(arn), ...(change.standby ? standbyTags(owner) : { [OWNER_TAG]: owner }) };
  return { ...listener, rules, ruleTags: new Map([...listener.ruleTags, [arn, tags]]) };
}

function rulesAfter(rules: ListenerRule[], change: AlbWrite, arn: string): ListenerRule[] {
  const edited = (fields: Partial<ListenerRule>): ListenerRule[] =>
    rules.map((rule) => (rule.arn === arn ? { ...rule, ...fields } : rule));

  switch (change.type) {
    case 'create': {
      const { priority, conditions, groups, stickinessSeconds, transformsOf } = change;
      const transforms = transformsOf !== undefined;
      return [...rules, { ...PLAIN_RULE, arn, priority, conditions, groups, stickinessSeconds, transforms }];
    }
    case 'modify': {
      const { groups, conditions } = change;
      return edited({ ...(groups && { groups }), ...(conditions && { conditions, hasOtherConditions: false }) });
    }
    case 'move':
      return edited({ priority: change.priority });
    case 'tag':
      return edited({});
    case 'delete':
      return rules.filter((rule) => rule.arn !== arn);
  }
}

function describe(change: AlbWrite, { rules }: Listener): AwsChange {
  const rule = change.type === 'create' ? change : rules.find(({ arn }) => arn === change.arn);
  const name = `${change.standby ? 'standby ' : ''}${rule ? nameOf(rule) : 'rule'}`;

  const matching = (conditions: RuleCondition[] | undefined): string =>
    conditions && !change.standby ? ` for ${conditions.flatMap(({ values }) => values).join(' ')}` : '';

  switch (change.type) {
    case 'create':
    case 'modify':
      return {
        action: change.type === 'create' ? 'CreateRule' : 'ModifyRule',
        summary: `${change.type} ${name}${matching(change.conditions)}`,
        weights: change.groups && weightsOf(change.groups),
      };
    case 'move':
      return { action: 'SetRulePriorities', summary: `move ${name} to ${change.priority}` };
    case 'tag':
      return { action: 'AddTags', summary: `tag ${name}` };
    case 'delete':
      return { action: 'DeleteRule', summary: `delete ${name}` };
  }
}
