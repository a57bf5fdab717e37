// Checks the content of a Secret. The API server's own refusal would quote it.

import * as z from 'zod';
import { secretKind } from '../../api/core.ts';
import { stringMap, type KubeObject } from '../../api/object.ts';
import { valueAt, type Manifest, type Remark } from '../manifests/manifest.ts';
import { valueRemarks } from './values.ts';

const base64 = z.string().refine((text) => z.base64().safeParse(text.replace(/[\r\n]/g, '')).success, {
  error: 'must be base64; encode it, or move it to stringData',
});

const content = z.object({ data: z.record(z.string(), base64).nullish(), stringData: stringMap.nullish() });

export function isSecret({ apiVersion, kind }: Pick<KubeObject, 'apiVersion' | 'kind'>): boolean {
  return apiVersion === secretKind.apiVersion && kind === secretKind.kind;
}

export function secretRemarks(manifest: Manifest): Remark[] {
  return valueRemarks(content, manifest.object, manifest).map((remark) => {
    // With its colon or its space missing, an entry's value has become part of its key.
    const isKeyOnly = remark.path.length > 1 && valueAt(manifest.object, remark.path) === null;

    return isKeyOnly ? { ...remark, path: remark.path.slice(0, 1), message: 'has a key with no value' } : remark;
  });
}
