import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { HealthChecker } from './checker.ts';

const checker = new HealthChecker({ lua: () => expect.unreachable() });

/** A condition is written as `Type=Status` or `Type=Status/Reason`. */
function conditions(...written) {
  const parts = written.map((text) => text.split(/[=/]/));
  return { conditions: parts.map(([type, status, reason]) => ({ type, status, reason })) };
}

const counted = (counts) => ({ observedGeneration: 1, ...counts });
const three = { replicas: 3 };
const allThree = counted({ replicas: 3, updatedReplicas: 3, readyReplicas: 3, availableReplicas: 3 });
const container = (phase, fields) => ({ phase, containerStatuses: [{ name: 'web', ...fields }] });
const pulling = container('Pending', { state: { waiting: { reason: 'ErrImagePull' } } });
const never = { restartPolicy: 'Never' };
const address = { loadBalancer: { ingress: [{ hostname: 'lb.example' }] } };
const lastRun = { lastScheduleTime: '2025-01-02T00:00:00Z', lastSuccessfulTime: '2025-01-01T00:00:00Z' };

/** Rows of the health expected, status, spec and a part of the message. */
const KINDS = {
  'apps/v1 Deployment': [
    ['Healthy', allThree, three],
    ['Healthy', counted({}), { replicas: 0 }],
    ['Progressing', {}, { replicas: 0 }],
    ['Progressing', { ...allThree, updatedReplicas: 1 }, three, '1 of 3 pods are updated'],
    ['Progressing', { ...allThree, replicas: 4 }, three, 'still to stop: 1'],
    ['Progressing', { ...allThree, availableReplicas: 2 }, three, '2 of 3 pods are available'],
    ['Progressing', counted(conditions('ReplicaFailure=True/FailedCreate')), three, 'FailedCreate'],
    ['Degraded', counted(conditions('Progressing=False/ProgressDeadlineExceeded')), three],
    ['Suspended', allThree, { paused: true }],
  ],
  'apps/v1 StatefulSet': [
    ['Healthy', { ...allThree, currentRevision: 'b', updateRevision: 'b' }, three],
    ['Progressing', { ...allThree, currentRevision: 'a', updateRevision: 'b' }, three, 'revision b'],
    ['Progressing', { ...allThree, readyReplicas: 2 }, three, '2 of 3 pods are ready'],
    ['Healthy', { ...allThree, updateRevision: 'b' }, { ...three, updateStrategy: { type: 'OnDelete' } }],
    ['Healthy', { ...allThree, updatedReplicas: 1 }, { ...three, updateStrategy: { rollingUpdate: { partition: 2 } } }],
    [
      'Progressing',
      { ...allThree, updatedReplicas: 1 },
      { ...three, updateStrategy: { rollingUpdate: { partition: 1 } } },
    ],
  ],
  'apps/v1 DaemonSet': [
    ['Healthy', counted({ desiredNumberScheduled: 2, updatedNumberScheduled: 2, numberAvailable: 2 })],
    ['Progressing', counted({ desiredNumberScheduled: 2, updatedNumberScheduled: 1, numberAvailable: 2 })],
    ['Progressing', counted({ desiredNumberScheduled: 2, updatedNumberScheduled: 2, numberAvailable: 1 })],
    ['Healthy', counted({ desiredNumberScheduled: 2 }), { updateStrategy: { type: 'OnDelete' } }],
    ['Progressing', { desiredNumberScheduled: 0 }],
  ],
  'apps/v1 ReplicaSet': [
    ['Healthy', allThree, three],
    ['Progressing', counted({ availableReplicas: 2 }), three],
    ['Degraded', counted(conditions('ReplicaFailure=True')), three],
  ],
  'v1 Pod': [
    ['Healthy', { phase: 'Running', ...conditions('Ready=True') }],
    ['Progressing', { phase: 'Running', ...conditions('Ready=True') }, never],
    ['Progressing', { phase: 'Running' }],
    ['Degraded', container('Running', { lastState: { terminated: { exitCode: 3 } } }), {}, 'exited with code 3'],
    ['Degraded', pulling, {}, 'container web: ErrImagePull'],
    ['Progressing', pulling, never, 'ErrImagePull'],
    ['Progressing', { phase: 'Pending', ...conditions('PodScheduled=False/Unschedulable') }, {}, 'Unschedulable'],
    ['Healthy', { phase: 'Succeeded' }, never],
    ['Degraded', container('Failed', { state: { terminated: { exitCode: 137, reason: 'OOMKilled' } } }), never, 'OOM'],
  ],
  'batch/v1 Job': [
    ['Healthy', conditions('Suspended=False', 'Complete=True')],
    ['Progressing', conditions('Suspended=False')],
    ['Progressing', conditions('FailureTarget=True')],
    ['Suspended', conditions('Suspended=True')],
    ['Degraded', conditions('Failed=True/BackoffLimitExceeded'), {}, 'BackoffLimitExceeded'],
  ],
  'batch/v1 CronJob': [
    ['Healthy', undefined],
    ['Healthy', lastRun, { suspend: true }, 'suspended'],
    ['Healthy', lastRun, {}, 'did not succeed'],
  ],
  'v1 Service': [
    ['Healthy', {}],
    ['Progressing', { loadBalancer: {} }, { type: 'LoadBalancer' }],
    ['Healthy', address, { type: 'LoadBalancer' }],
  ],
  'networking.k8s.io/v1 Ingress': [
    ['Progressing', {}],
    ['Healthy', address],
  ],
  'v1 PersistentVolumeClaim': [
    ['Healthy', { phase: 'Bound' }],
    ['Degraded', { phase: 'Lost' }],
  ],
  'autoscaling/v2 HorizontalPodAutoscaler': [
    ['Progressing', {}],
    ['Healthy', conditions('AbleToScale=True', 'ScalingActive=False/ScalingDisabled')],
    ['Degraded', conditions('AbleToScale=True', 'ScalingActive=False/FailedGetPodsMetric')],
  ],
  'apiregistration.k8s.io/v1 APIService': [
    ['Healthy', conditions('Available=True')],
    ['Progressing', conditions('Available=False')],
  ],
  'apiextensions.k8s.io/v1 CustomResourceDefinition': [
    ['Progressing', { conditions: null }],
    ['Progressing', conditions('NamesAccepted=True', 'Established=False/Installing')],
    ['Healthy', conditions('NamesAccepted=True', 'Established=True')],
    ['Degraded', conditions('NamesAccepted=False/PluralConflict', 'Established=True'), {}, 'PluralConflict'],
  ],
  'okra.mumo.co/v1alpha1 Cell': [
    ['Progressing', undefined],
    ['Healthy', { phase: 'Healthy', ...conditions('Ready=True') }],
    ['Progressing', { phase: 'Waiting', ...conditions('Ready=False', 'Reconciling=True') }],
    ['Suspended', { phase: 'Paused', ...conditions('Ready=False', 'Reconciling=True/PauseStep') }, {}, 'PauseStep'],
    ['Degraded', { phase: 'Degraded', ...conditions('Ready=False', 'Stalled=True') }],
  ],
  'okra.mumo.co/v1alpha1 Pause': [['Suspended', { phase: 'Started', ...conditions('Reconciling=True') }]],
  'argoproj.io/v1alpha1 AnalysisRun': [
    ['Progressing', { phase: '' }],
    ['Healthy', { phase: 'Successful' }],
    ['Degraded', { phase: 'Error', message: 'no such host' }, {}, 'no such host'],
    ['Unknown', { phase: 'Inconclusive' }],
    ['Unknown', { phase: 'constructor' }, {}, 'does not know its phase'],
  ],
  'argoproj.io/v1alpha1 Experiment': [['Progressing', { phase: 'Running' }]],
  'argoproj.io/v1alpha1 Workflow': [
    ['Healthy', { phase: 'Succeeded' }],
    ['Degraded', { phase: 'Failed' }],
  ],
  'argoproj.io/v1alpha1 Rollout': [
    ['Progressing', { phase: 'Healthy' }],
    ['Progressing', { observedGeneration: '0', phase: 'Healthy' }, {}, 'generation 1'],
    ['Healthy', { observedGeneration: '1', phase: 'Healthy' }],
    ['Suspended', { observedGeneration: '1', phase: 'Paused' }],
    ['Healthy', { ...allThree, stableRS: 'b', currentPodHash: 'b' }, three],
    ['Progressing', { ...allThree, stableRS: 'a', currentPodHash: 'b' }, three],
    ['Degraded', counted(conditions('InvalidSpec=True'))],
  ],
  'argoproj.io/v1alpha1 Application': [[undefined, { health: { status: 'Degraded' } }]],
  'bitnami.com/v1alpha1 SealedSecret': [
    ['Progressing', undefined],
    ['Healthy', conditions('Synced=True')],
    ['Degraded', conditions('Synced=False')],
  ],
  'external-secrets.io/v1 ExternalSecret': [
    ['Healthy', { ...conditions('Ready=True'), syncedResourceVersion: '1-a' }],
    ['Progressing', { ...conditions('Ready=True'), syncedResourceVersion: '0-a' }, { refreshInterval: '1h0m0s' }],
    ['Healthy', { ...conditions('Ready=True'), syncedResourceVersion: '0-a' }, { refreshInterval: '0s' }],
    ['Degraded', { ...conditions('Ready=False/SecretSyncedError'), syncedResourceVersion: '0-a' }],
  ],
  'cert-manager.io/v1 Certificate': [
    ['Healthy', conditions('Ready=True')],
    ['Progressing', conditions('Ready=False/DoesNotExist')],
    ['Progressing', conditions('Ready=False/Expired', 'Issuing=True')],
    ['Degraded', conditions('Ready=False/DoesNotExist', 'Issuing=False/Failed'), {}, 'Failed'],
    ['Degraded', conditions('Ready=False/Expired')],
    ['Healthy', conditions('Ready=True', 'Issuing=False/Failed')],
  ],
  'flagger.app/v1beta1 Canary': [
    ['Healthy', { phase: 'Initialized' }],
    ['Suspended', { phase: 'WaitingPromotion' }],
    ['Degraded', { phase: 'Failed', conditions: [{ type: 'Promoted', reason: 'Failed', message: 'no' }] }, {}, 'no'],
  ],
  'example.com/v1 Widget': [
    [undefined, undefined],
    [undefined, conditions('Polished=False')],
    ['Healthy', conditions('Ready=True')],
    ['Healthy', conditions('Reconciling=False')],
    ['Progressing', conditions('Ready=False')],
    ['Progressing', conditions('Ready=True', 'Reconciling=True')],
    ['Degraded', conditions('Ready=True', 'Reconciling=True', 'Stalled=True')],
  ],
  'v1 Node': [[undefined, conditions('Ready=False')]],
};

function check(type, status, spec) {
  const [apiVersion, kind] = type.split(' ');
  return checker.check({ apiVersion, kind, metadata: { name: 'web', generation: 1 }, spec, status }, {});
}

describe.each(Object.entries(KINDS))('%s', (type, rows) => {
  test.each(rows)('is %s with the status %j', async (expected, status, spec = {}, words = '') => {
    const health = await check(type, status, spec);

    expect(health?.status).toBe(expected);
    expect(health?.message ?? '').toContain(words);
  });

  test('survives a value of any type in any field', async () => {
    const scrambled = (sample) => {
      if (typeof sample !== 'object' || sample === null) return fc.oneof(fc.constant(sample), fc.jsonValue());

      const fields = Object.entries(sample).map(([key, field]) => [key, scrambled(field)]);
      const same = Array.isArray(sample) ? fc.tuple(...sample.map(scrambled)) : fc.record(Object.fromEntries(fields));
      return fc.oneof({ weight: 4, arbitrary: same }, { weight: 1, arbitrary: fc.jsonValue() });
    };
    const objects = fc.oneof(...rows.map(([, status, spec]) => fc.tuple(scrambled(status), scrambled(spec))));

    await fc.assert(
      fc.asyncProperty(objects, async ([status, spec]) => {
        expect((await check(type, status, spec))?.message ?? '').not.toContain('its check failed');
      }),
      { numRuns: 40 },
    );
  });
});
