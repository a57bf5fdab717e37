// Unblocks a version, and says what follows.

import { keyOf } from '../../api/object.ts';
import { unblockVersion } from '../../operations/cell/unblock.ts';
import type { OutputFormat } from '../flags.ts';
import { printObject } from '../output.ts';
import { printable } from '../printable.ts';
import type { Session } from '../session.ts';

export interface UnblockFlags {
  version: string;
  output?: OutputFormat;
}

export async function unblock({ client, namespace }: Session, name: string, flags: UnblockFlags): Promise<void> {
  const ref = { name, namespace };
  const unblocked = await unblockVersion(client, ref, flags.version, Date.now());
  const { version, cause, message } = unblocked;

  if (flags.output) {
    printObject(unblocked, flags.output);
    return;
  }

  console.log(printable(`Cell ${keyOf(ref)}: unblocked ${version}${cause ? `, which was blocked for: ${cause}` : ''}`));
  console.log(printable(`Cell ${keyOf(ref)}: ${message}`));
}
