// `app resources`, `logs` and `actions`.

import { projectNameOf } from '../../api/application.ts';
import { describeResource } from '../../api/resource.ts';
import type { Inspection } from '../../controllers/delivery/inspect.ts';
import { listActions, restart } from '../../operations/app/actions.ts';
import { inspecting, type Access } from '../../operations/app/inspection.ts';
import { podsOf, readLogs, type LogQuery } from '../../operations/app/logs.ts';
import type { ResourcePattern } from '../../operations/app/selection.ts';
import { appError, readApp } from '../../operations/app/store.ts';
import { resourceTree, type Branch } from '../../operations/app/tree.ts';
import type { OutputFormat } from '../flags.ts';
import { printRows, say } from '../listing.ts';
import { ageOf } from '../objects/age.ts';
import { printObject } from '../output.ts';
import type { Call } from './session.ts';
import { printableLine, tellProgress } from './view.ts';

type TargetFlags = Partial<Record<'group' | 'kind' | 'name' | 'resourceName' | 'resourceNamespace', string>>;

export async function resources({ command, control, name }: Call): Promise<void> {
  const flags = command.opts<Access & { output?: string; project?: string }>();
  const app = await readApp(control, name);

  const project = projectNameOf(app);
  if ((flags.project ?? project) !== project) throw appError(name, `it is in the project ${project}`);

  const branches = await inspecting(control, app, flags, async (inspection) =>
    flags.output
      ? resourceTree(inspection)
      : (await inspection.resources()).map((found) => ({ ...found, children: [] })),
  );

  const rows = [
    ['GROUP', 'KIND', 'NAMESPACE', 'NAME', 'ORPHANED', 'AGE', 'HEALTH', 'REASON'],
    ...branches.flatMap((branch) => rowsOf(branch, '', '')),
  ];
  printRows(flags.output === 'tree=detailed' ? rows : rows.map((row) => row.slice(0, 5)));
}

export function logs(call: Call): Promise<void> {
  return look(call, async (inspection, pattern) => {
    const pods = await podsOf(inspection, pattern);

    await readLogs(inspection, pods, call.command.opts<LogQuery>(), {
      onLine: (pod, line) => console.log(printableLine(pods.length > 1 ? `[${pod}] ${line}` : line)),
      onFailure: (problem) => {
        tellProgress(problem);
        process.exitCode = 1;
      },
    });
  });
}

export function actions(call: Call): Promise<void> {
  const { out } = call.command.opts<{ out?: OutputFormat }>();

  return look(call, async (inspection, pattern) => {
    const found = (await listActions(inspection, pattern)).map(({ name, target: { ref }, objection }) => ({
      Group: ref.group,
      Kind: ref.kind,
      Name: ref.name,
      Action: name,
      Disabled: objection !== undefined,
    }));

    if (out) printObject(found, out);
    else {
      printRows([
        ['GROUP', 'KIND', 'NAME', 'ACTION', 'DISABLED'],
        ...found.map((row) => Object.values(row).map(String)),
      ]);
    }
  });
}

export function runAction(call: Call): Promise<void> {
  const { kind, all = false } = call.command.opts<TargetFlags & { all?: boolean }>();
  if (kind === undefined) call.command.error('error: give --kind');

  const work = (inspection: Inspection, pattern: ResourcePattern): Promise<void> =>
    restart(inspection, pattern, { all, onDone: (ref) => say(`${describeResource(ref)} restarted`) });

  return look(call, work, true);
}

async function look(
  { command, control, name: app }: Call,
  work: (inspection: Inspection, pattern: ResourcePattern) => Promise<void>,
  mayWrite = false,
): Promise<void> {
  const { group, kind, name, resourceName, resourceNamespace, allowExec } = command.opts<TargetFlags & Access>();
  const pattern = { group, kind, name: name ?? resourceName, namespace: resourceNamespace };

  await inspecting(control, await readApp(control, app), { allowExec, mayWrite }, (inspection) =>
    work(inspection, pattern),
  );
}

function rowsOf({ ref, live, health, children }: Branch, lead: string, indent: string): string[][] {
  const age = ageOf(live.metadata.creationTimestamp, Date.now());

  return [
    [lead + ref.group, ref.kind, ref.namespace, ref.name, 'No', age, health?.status ?? '', health?.message ?? ''],
    ...children.flatMap((child, index) =>
      index === children.length - 1
        ? rowsOf(child, `${indent}└─`, `${indent}  `)
        : rowsOf(child, `${indent}├─`, `${indent}│ `),
    ),
  ];
}
