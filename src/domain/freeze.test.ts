import { expect, test } from 'vitest';
import { frozenBy } from './freeze.ts';

const END = '2030-01-02T09:00:00Z';
const BEFORE = Date.parse(END) - 1;

const freeze = (spec = {}, name = 'default') => ({
  metadata: { name, namespace: 'argocd' },
  spec: { reason: 'the sale', ...spec },
});
const object = (kind, name, metadata = {}) => ({ kind, metadata: { name, namespace: 'argocd', ...metadata } });
const holds = (except, subject) => frozenBy({ items: [freeze({ except })] }, subject, BEFORE) !== undefined;

const WEB = object('Application', 'web');

test('a freeze says why, until when, and how to end it, and holds nothing from its end on', () => {
  const items = [freeze({ expireTime: END })];

  expect(frozenBy({ items }, WEB, BEFORE)).toEqual({
    message: `frozen until ${END}: the sale; \`okractl unfreeze default -n argocd\` ends that`,
    until: Date.parse(END),
  });
  expect(frozenBy({ items }, WEB, BEFORE + 1)).toBeUndefined();
});

test('an end that cannot be read ends nothing', () => {
  expect(frozenBy({ items: [freeze({ expireTime: 'soon' })] }, WEB, BEFORE)).toMatchObject({ until: undefined });
});

test("an exception matches by kind, name and namespace, which is the freeze's own by default", () => {
  const cell = object('Cell', 'web', { namespace: 'shop' });

  expect(holds([{ kind: 'Application', name: 'web' }], WEB)).toBe(false);
  expect(holds([{ kind: 'Application', name: 'api' }], WEB)).toBe(true);
  expect(holds([{ kind: 'Cell', name: 'web' }], WEB)).toBe(true);
  expect(holds([{ kind: 'Cell', name: 'web' }], cell)).toBe(true);
  expect(holds([{ kind: 'Cell', name: 'web', namespace: 'shop' }], cell)).toBe(false);
});

test("an ApplicationSet's exception covers the Applications that it controls, and no others", () => {
  const except = [{ kind: 'ApplicationSet', name: 'all' }];
  const ownedBy = (owner) =>
    object('Application', 'web', { ownerReferences: [{ ...except[0], controller: true, ...owner }] });

  expect(holds(except, ownedBy({}))).toBe(false);
  expect(holds(except, ownedBy({ name: 'other' }))).toBe(true);
  expect(holds(except, ownedBy({ controller: false }))).toBe(true);
  expect(holds(except, object('Application', 'all'))).toBe(true);
});

test('an exception in one freeze does not lift another', () => {
  const items = [freeze({ except: [{ kind: 'Application', name: 'web' }] }), freeze({ reason: 'an outage' }, 'second')];
  expect(frozenBy({ items }, WEB, BEFORE).message).toContain('an outage');
});

test('freezes that cannot be known hold everything', () => {
  expect(frozenBy({ items: [], doubt: 'the watch is down' }, WEB, BEFORE).message).toContain('the watch is down');
  expect(frozenBy({ items: [] }, WEB, BEFORE)).toBeUndefined();
});
