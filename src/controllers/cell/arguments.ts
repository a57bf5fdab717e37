// What a Cell's analyses refer to: the fields that their arguments read, and their templates.

import type { TemplateRef } from '../../api/analysis.ts';
import type { Cell } from '../../api/cell.ts';
import { accept, refuse, type Result } from '../../base/result.ts';
import type { FindTemplate } from '../../domain/analysis/build-run.ts';
import { refersTo } from '../../domain/analysis/template-ref.ts';
import type { Slot } from './children.ts';
import type { CellRecord } from './record.ts';
import type { Situation } from './snapshot.ts';

/** The Cell as `fieldRef` sees it. Stored status may be behind, or lost, so this one comes from the record. */
export function fieldsAt({ cell, settings }: Situation, record: CellRecord, version: string, slot: Slot): Cell {
  const status = {
    desiredVersion: version,
    canaryVersion: version,
    stableVersion: record.stable?.version ?? '',
    currentStepIndex: slot === 'background' ? settings.background?.startingStep : slot,
  };

  return { ...cell, status };
}

/** Refuses if one of `refs` exists and cannot be read. */
export function templateFinder({ templates, unreadable }: Situation, refs: TemplateRef[]): Result<FindTemplate> {
  const broken = unreadable.find(({ object }) => refs.some((ref) => refersTo(ref, object)));
  if (broken) return refuse(`${broken.object.kind} ${broken.object.metadata.name} is invalid: ${broken.problem}`);

  return accept((ref) => templates.find((template) => refersTo(ref, template)));
}
