// The delivery controller with a Git repository of its own. It delivers into the cluster that it runs against.
// No kubelet or workload controller runs there, so a test says when a Deployment is ready or a Job has ended.

import { randomBytes } from 'node:crypto';
import { expect, onTestFinished } from 'vitest';
import { applicationKind, CASCADE_FINALIZER } from '../../src/api/application.ts';
import { eventKind } from '../../src/api/core.ts';
import { typeOf } from '../../src/api/kind.ts';
import { systemClock } from '../../src/base/clock.ts';
import { Aws } from '../../src/clients/aws/aws.ts';
import { deliveryController } from '../../src/controllers/delivery/controller.ts';
import { projectController } from '../../src/controllers/delivery/project-controller.ts';
import { Sources } from '../../src/runtime/sources/sources.ts';
import { ClusterAccess } from '../../src/runtime/clusters/access.ts';
import { connectionTo, startControllers } from '../support/controllers.ts';
import { freshRepository } from '../support/git.ts';
import { startRecorder } from './recorder.ts';

const PATHS = {
  Application: '/apis/argoproj.io/v1alpha1',
  AppProject: '/apis/argoproj.io/v1alpha1',
  Deployment: '/apis/apps/v1',
  Job: '/apis/batch/v1',
  CronJob: '/apis/batch/v1',
  Ingress: '/apis/networking.k8s.io/v1',
};

export const IN_CLUSTER = 'https://kubernetes.default.svc';
export const SYNCED = { sync: { status: 'Synced' } };
export const OUT_OF_SYNC = { sync: { status: 'OutOfSync' } };
export const SUCCEEDED = { operationState: { phase: 'Succeeded' } };
export const CASCADE = { finalizers: [CASCADE_FINALIZER] };

export const containing = (text) => expect.stringContaining(text);
export const condition = (type, text = '') => ({
  conditions: expect.arrayContaining([expect.objectContaining({ type, message: containing(text) })]),
});
export const waiting = (text) => ({ operationState: { phase: 'Running', message: containing(text) } });
export const failed = (text) => ({ operationState: { phase: 'Failed', message: containing(text) } });

/**
 * With `isAstray`, the controller's control namespace is not the one that the Applications are in. `adapt` may wrap the
 * delivery controller.
 */
export async function deliveryScene(
  cluster,
  { waveDelayMs = 0, syncPeriodMs = 200, isAstray = false, adapt = (controller) => controller } = {},
) {
  const [control, namespace] = ['control', 'work'].map((role) => `${role}-${randomBytes(4).toString('hex')}`);
  const [repo, recorder] = await Promise.all([
    freshRepository(),
    startRecorder(cluster),
    ...[control, namespace].map((name) => cluster.request('POST', '/api/v1/namespaces', { metadata: { name } })),
  ]);

  const aws = new Aws({ clock: systemClock });
  const clusters = new ClusterAccess({
    aws,
    clock: systemClock,
    home: recorder.connection,
    controlNamespace: control,
    allowExec: [],
  });
  const launch = () =>
    startControllers(
      [
        projectController(),
        adapt(
          deliveryController({
            controlNamespace: isAstray ? namespace : control,
            syncPeriodMs,
            waveDelayMs,
            clusters,
            sources: new Sources({ clock: systemClock }),
          }),
        ),
      ],
      {
        namespace: control,
        connection: connectionTo(cluster),
      },
    );

  let running = await launch();
  onTestFinished(() => running.stop());

  const { client } = running;
  const named = (name) => ({ namespace: control, name });
  const pathOf = (kind, name = '', place = kind.startsWith('App') ? control : namespace) =>
    `${PATHS[kind] ?? '/api/v1'}/namespaces/${place}/${kind.toLowerCase()}${kind.endsWith('s') ? 'es' : 's'}/${name}`;

  async function send(method, path, body?) {
    const answer = await cluster.request(method, path, body);
    if (answer.status >= 300) throw new Error(`${method} ${path}: ${JSON.stringify(answer.body)}`);
    return answer.body;
  }

  const scene = {
    cluster,
    client,
    control,
    namespace,
    repo,
    recorder,
    send,

    /** Its sources are the folder of its name. */
    appObject(
      name,
      {
        automated = undefined,
        syncOptions = undefined,
        retry = { limit: 0 },
        source = {},
        metadata = {},
        ...spec
      } = {},
    ) {
      return {
        ...typeOf(applicationKind),
        metadata: { ...named(name), ...metadata },
        spec: {
          project: 'default',
          source: { repoURL: repo.url, path: name, ...source },
          destination: { server: IN_CLUSTER, namespace },
          syncPolicy: { automated, syncOptions, retry },
          ...spec,
        },
      };
    },

    createApp: (options = {}, name = 'web') => client.create(applicationKind, scene.appObject(name, options)),
    editApp: (changes, name = 'web') => client.patch(applicationKind, named(name), changes),
    deleteApp: (name = 'web') => client.delete(applicationKind, named(name)),
    app: (name = 'web') => client.get(applicationKind, named(name)),
    status: async (name = 'web') => (await scene.app(name))?.status,

    /** Replaces the one file of an Application's folder. */
    push: (objects, name = 'web') =>
      repo.commit({ [`${name}/all.yaml`]: objects.length > 0 ? objects : '# nothing\n' }),

    async reaches(expected, name = 'web') {
      let status;
      await expect.poll(async () => (status = await scene.status(name))).toMatchObject(expected);
      return status;
    },

    /** Until it is Synced at this commit, with no operation left. */
    settlesAt: (revision, name = 'web') =>
      expect
        .poll(async () => ({ operation: undefined, ...(await scene.app(name)) }))
        .toMatchObject({ operation: undefined, status: { sync: { status: 'Synced', revision } } }),

    /** Pushes, creates an automated Application and waits for it. */
    async deliver(objects, options = {}, name = 'web') {
      const revision = await scene.push(objects, name);
      await scene.createApp({ automated: { prune: true }, ...options }, name);
      await scene.settlesAt(revision, name);
      return revision;
    },

    ask: (sync = {}, name = 'web') => scene.editApp({ operation: { sync, initiatedBy: { username: 'tester' } } }, name),

    /** Resolves to the state in which the operation ended. */
    async sync(sync = {}, name = 'web') {
      await scene.ask(sync, name);
      await expect.poll(async () => (await scene.app(name)).operation).toBeUndefined();
      return (await scene.status(name)).operationState;
    },

    terminate: (name = 'web') => scene.editApp({ status: { operationState: { phase: 'Terminating' } } }, name),

    /** Resolves once a pass has seen all that happened before. */
    async refresh(name = 'web') {
      await scene.editApp({ metadata: { annotations: { 'argocd.argoproj.io/refresh': 'normal' } } }, name);
      await expect
        .poll(async () => (await scene.app(name)).metadata.annotations?.['argocd.argoproj.io/refresh'])
        .toBeUndefined();
      return scene.status(name);
    },

    async live(kind, name, place?) {
      const { status, body } = await cluster.request('GET', pathOf(kind, name, place));
      return status === 404 ? undefined : body;
    },

    names: async (kind) => (await send('GET', pathOf(kind))).items.map(({ metadata }) => metadata.name).sort(),
    create: (object, place?) => send('POST', pathOf(object.kind, '', place), object),
    edit: (kind, name, changes, place?) => send('PATCH', pathOf(kind, name, place), changes),
    remove: (kind, name, place?) => send('DELETE', pathOf(kind, name, place), { propagationPolicy: 'Background' }),
    appears: (kind, name) => expect.poll(() => scene.live(kind, name)).toBeDefined(),
    disappears: (kind, name) => expect.poll(() => scene.live(kind, name)).toBeUndefined(),

    configure: (data) =>
      scene.create({ apiVersion: 'v1', kind: 'ConfigMap', metadata: { name: 'argocd-cm' }, data }, control),
    createProject: (name, spec) =>
      scene.create({ ...typeOf(applicationKind), kind: 'AppProject', metadata: { name }, spec }),

    async makeReady(name) {
      await scene.appears('Deployment', name);

      const {
        metadata,
        spec: { replicas },
      } = await scene.live('Deployment', name);
      const status = {
        observedGeneration: metadata.generation,
        replicas,
        updatedReplicas: replicas,
        readyReplicas: replicas,
        availableReplicas: replicas,
      };
      await send('PATCH', `${pathOf('Deployment', name)}/status`, { status });
    },

    /** Waits for a Job that has not ended and whose name starts so. Resolves to that Job. */
    async endJob(prefix, outcome = 'Complete') {
      const open = async () =>
        (await send('GET', pathOf('Job'))).items.find(
          ({ metadata, status }) => metadata.name.startsWith(prefix) && !status.conditions,
        );
      await expect.poll(open).toBeDefined();

      const job = await open();
      const time = new Date().toISOString().replace(/\.\d+/, '');
      const types = [outcome === 'Complete' ? 'SuccessCriteriaMet' : 'FailureTarget', outcome];
      const conditions = types.map((type) => ({ type, status: 'True', message: `the Job is ${outcome}` }));

      const status = { startTime: time, conditions, ...(outcome === 'Complete' && { completionTime: time }) };
      await send('PATCH', `${pathOf('Job', job.metadata.name)}/status`, { status });
      return job;
    },

    eventTexts: async () => (await client.list(eventKind, { namespace: control })).items.map(({ message }) => message),

    async events() {
      const { items } = await client.list(eventKind, { namespace: control });
      return items.map(({ reason }) => reason);
    },

    /** To the Applications themselves. */
    statusWrites: () => running.writes.filter(({ kind }) => kind === 'Application'),

    /** Runs `meanwhile` with no controller, and then starts one that remembers nothing. */
    async whileStopped(meanwhile = async () => {}) {
      await running.stop();
      await meanwhile();
      running = await launch();
    },
  };

  return scene;
}
