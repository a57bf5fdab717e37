// `app delete`.

import type { Application } from '../../api/application.ts';
import { keyOf } from '../../api/object.ts';
import { TRACKING_ANNOTATION } from '../../domain/application/tracking.ts';
import { deleteAlone, deleteWithResources, remains, type Deletion } from '../../operations/app/delete.ts';
import { scopeOf, type Scope } from '../../operations/app/scope.ts';
import { listApps, readApp } from '../../operations/app/store.ts';
import { untilGone } from '../../operations/app/wait.ts';
import { withWatch } from '../../operations/app/watch.ts';
import { say, warn } from '../listing.ts';
import { chosenNames } from './choice.ts';
import { requireConsent } from './consent.ts';
import type { Call } from './session.ts';
import { tellProgress } from './view.ts';

interface DeleteFlags {
  cascade: boolean;
  propagationPolicy?: Deletion['propagation'];
  yes?: true;
  wait?: true;
  timeout?: number;
}

const GRACE_MS = 10_000;
const NAMES_SHOWN = 20;

export async function remove(call: Call): Promise<void> {
  const { command, control } = call;
  const { cascade, propagationPolicy: propagation, yes, wait, timeout: timeoutMs } = command.opts<DeleteFlags>();
  if (propagation && !cascade) command.error('error: --propagation-policy cannot be used with --cascade=false');

  const apps: Application[] = [];
  for (const name of await chosenNames(call)) apps.push(await readApp(control, name));

  for (const { metadata } of apps) {
    const [parent] = metadata.annotations?.[TRACKING_ANNOTATION]?.split(':') ?? [];
    if (parent && parent !== metadata.name) {
      warn(`Application ${parent} declares ${metadata.name}, and may create it again`);
    }
  }

  const deletion = { propagation, graceMs: GRACE_MS, onWarning: warn };
  if (cascade) {
    linesOf(apps, scopeOf(apps, (await listApps(control, {})).items)).forEach(tellProgress);

    if (!yes) {
      await requireConsent('Delete all this? --cascade=false would leave the resources.', '--yes, or --cascade=false');
    }
    await deleteWithResources(control, apps, deletion);
  } else {
    await deleteAlone(control, apps, deletion);
  }

  if (wait) {
    await withWatch(control, { timeoutMs, onProgress: tellProgress }, async (watch) => {
      for (const app of apps) await watch.follow(app.metadata.name, () => untilGone(app));
    });
  }

  for (const app of apps) {
    const begun = `deletion has begun; \`okractl app wait ${keyOf(app.metadata)} --delete\` follows it`;
    say(`application '${app.metadata.name}' ${(await remains(control, app)) ? begun : 'deleted'}`);
  }
}

function linesOf(apps: Application[], { counts, children, volumes, namespaces, doubtful }: Scope): string[] {
  const line = (title: string, names: string[]): string[] => {
    const rest = names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : '';
    return names.length === 0 ? [] : [`${title} (${names.length}): ${names.slice(0, NAMES_SHOWN).join(', ')}${rest}`];
  };

  const childrenThat = (cascade: boolean): string[] =>
    children.filter(({ cascades }) => cascades === cascade).map(({ name }) => name);
  const total = counts.reduce((sum, [, count]) => sum + count, 0);

  return [
    ...line(
      'Applications to delete',
      apps.map(({ metadata }) => metadata.name),
    ),
    `Resources that go with them (up to ${total})${total > 0 ? ':' : ''}`,
    ...counts.map(([kind, count]) => `  ${count} ${kind}`),
    ...line('Child Applications, with their resources', childrenThat(true)),
    ...line('Child Applications whose resources stay', childrenThat(false)),
    ...line('Volumes, whose data may be lost', volumes),
    ...line('Namespaces, with all that is in them', namespaces),
    ...line('There may be more, since these have no fresh status', doubtful),
  ];
}
