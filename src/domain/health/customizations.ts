// Finds the Lua health check that `argocd-cm` has for a kind.

import * as z from 'zod';
import { parseWith } from '../../api/kind.ts';
import { accept, refuse, type Result } from '../../base/result.ts';
import { matchesGlob } from '../../lang/glob.ts';
import { parseYaml } from '../../lang/yaml.ts';

const COMBINED = 'resource.customizations';
const SPLIT = /^resource\.customizations\.(health|useOpenLibs)\.(.+)$/;

const TRUE = /^(?:1|t|true)$/i;
const FALSE = /^(?:0|f|false)$/i;

const entry = z.object({ 'health.lua': z.string().nullish(), 'health.lua.useOpenLibs': z.boolean().nullish() });
const combined = z.record(z.string(), entry.nullable()).nullable();

export interface LuaCheck {
  /** Where it is written, for messages. */
  key: string;
  script: string;
  openLibs: Result<boolean>;
}

/** Takes `group/Kind`, or the kind alone in the core group. Refuses if a bad setting may be hiding the kind's check. */
export type FindLuaCheck = (groupKind: string) => Result<LuaCheck | undefined>;

/** Both by `group/Kind`, or by a pattern for it. */
interface Customizations {
  scripts: Map<string, Omit<LuaCheck, 'openLibs'>>;
  openLibs: Map<string, Result<boolean>>;
}

export function readLuaChecks(settings: Record<string, string>): FindLuaCheck {
  const older = readCombined(settings[COMBINED] ?? '');
  const { scripts, openLibs }: Customizations = older.ok ? older.value : { scripts: new Map(), openLibs: new Map() };

  for (const [key, text] of Object.entries(settings)) {
    const [, type, name = ''] = SPLIT.exec(key) ?? [];
    const pattern = name === 'all' ? '*/*' : name.replace('_', '/');

    if (type === 'health' && text.trim() !== '') scripts.set(pattern, { key, script: text });
    if (type === 'useOpenLibs') openLibs.set(pattern, readBoolean(key, text.trim()));
  }

  const narrowestFirst = [...scripts.keys()].sort((one, other) => literalLength(other) - literalLength(one));

  return (groupKind) => {
    if (!older.ok && !scripts.has(groupKind)) return older;

    const pattern = scripts.has(groupKind) ? groupKind : narrowestFirst.find((glob) => matchesGlob(glob, groupKind));
    const check = pattern === undefined ? undefined : scripts.get(pattern);
    if (pattern === undefined || !check) return accept(undefined);

    return accept({ ...check, openLibs: openLibs.get(pattern) ?? accept(false) });
  };
}

function readCombined(text: string): Result<Customizations> {
  const yaml = parseYaml(text);
  const parsed = yaml.ok ? parseWith(combined, yaml.value) : yaml;
  if (!parsed.ok) return refuse(`argocd-cm ${COMBINED}: ${parsed.problem}`);

  const found: Customizations = { scripts: new Map(), openLibs: new Map() };
  for (const [pattern, fields] of Object.entries(parsed.value ?? {})) {
    const script = fields?.['health.lua'];

    if (script?.trim()) found.scripts.set(pattern, { key: `${COMBINED}, entry ${pattern}`, script });
    found.openLibs.set(pattern, accept(fields?.['health.lua.useOpenLibs'] ?? false));
  }

  return accept(found);
}

function readBoolean(key: string, text: string): Result<boolean> {
  return TRUE.test(text) || FALSE.test(text)
    ? accept(TRUE.test(text))
    : refuse(`argocd-cm ${key}: write true or false`);
}

function literalLength(pattern: string): number {
  return pattern.replaceAll('*', '').length;
}
