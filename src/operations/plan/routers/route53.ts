// A DNS name in memory. Route 53 has each change on all its servers at once, which leaves the TTL to wait for.

import { route53ConfigKind, type Route53Config } from '../../../api/route53-config.ts';
import { targetOf } from '../../../controllers/cell/routers/route53.ts';
import { zoneIdOf } from '../../../controllers/traffic/route53/address.ts';
import { decide } from '../../../controllers/traffic/route53/decide.ts';
import { identifierFor } from '../../../controllers/traffic/route53/identifiers.ts';
import { digestOf, wantedRecords } from '../../../controllers/traffic/route53/records.ts';
import { route53Router } from '../../../controllers/traffic/route53/router.ts';
import { surveySite } from '../../../controllers/traffic/route53/site.ts';
import type { DnsChange, DnsSnapshot } from '../../../controllers/traffic/route53/snapshot.ts';
import { normalizeDnsName } from '../../../domain/dns-name.ts';
import type { AwsModel } from './aws.ts';

export const route53Model: AwsModel<Route53Config, DnsSnapshot, DnsChange> = {
  kind: route53ConfigKind,
  router: route53Router,
  decide,

  addressOf: ({ spec }) => `${spec?.recordName ?? ''} in zone ${spec?.hostedZoneID ?? ''}`,

  isHidden: ({ status }, { zoneId, zoneName }) =>
    zoneName === undefined && status?.observed !== undefined && status.lastRecords?.hostedZoneID === zoneId,

  refresh(snapshot, { config, now }) {
    const id = config.status?.lastRecords?.changeID;
    return Promise.resolve({ ...snapshot, now, change: id === undefined ? undefined : { id, state: 'inSync' } });
  },

  recall(config, guess) {
    const { spec = {}, status: { observed, lastRecords } = {} } = config;

    const name = normalizeDnsName(spec.recordName ?? '');
    const zone = { zoneId: zoneIdOf(spec.hostedZoneID ?? ''), zoneName: name.slice(name.indexOf('.') + 1) };
    const empty = { ...zone, name, records: [], change: undefined, now: 0 };

    const serving = observed?.records ?? guess.map((id) => ({ ...targetOf(id), weight: 1 }));
    const stamp = { now: 0, earlierTtl: 0, revision: observed?.revision };
    const records = wantedRecords({ ...config, spec: { ...spec, records: serving } }, surveySite(config, empty)).map(
      (record, position) => ({ ...record, id: identifierFor(config, { ...stamp, position }) }),
    );

    // Status knows its records by their identifiers, and these have new ones.
    const fields = lastRecords && { lastRecords: { ...lastRecords, digest: digestOf(records) } };
    return { snapshot: { ...empty, records }, fields };
  },

  apply(_config, snapshot, { remove, create, lastRecords }) {
    const records = [...snapshot.records.filter((record) => !remove.includes(record)), ...create];
    const weights = Object.fromEntries(create.map(({ targets: [target = ''], weight = 0 }) => [target, weight]));

    const verb = remove.length > 0 ? 'replace' : 'create';
    return {
      snapshot: { ...snapshot, records },
      made: [{ action: 'ChangeResourceRecordSets', summary: `${verb} the records of ${snapshot.name}`, weights }],
      fields: { lastRecords: { ...lastRecords, changeID: 'planned' } },
    };
  },
};
