// The keys of an embedded cluster. Each is made once, so a kubeconfig keeps working; deleting a file replaces it.

import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { LOOPBACK } from '../loopback.ts';
import type { Supervisor } from '../supervisor.ts';
import { writeWhole } from './directory.ts';

export interface Credentials {
  /** Holds `accounts.key` and `tokens.csv`, where the API server's flags expect them. */
  folder: string;
  /** The file with the server's key and certificate. */
  serverFile: string;
  ca: string;
  token: string;
}

/** The one that kube-apiserver would make for itself expires after a year, and nothing would renew it. */
const CERTIFICATE_DAYS = 36_500;
const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----\n/;

export async function loadCredentials(
  supervisor: Supervisor,
  directory: string,
  openssl: string,
): Promise<Credentials> {
  const folder = join(directory, 'credentials');
  await mkdir(folder, { recursive: true, mode: 0o700 });

  async function keep(name: string, make: () => string | Promise<string>): Promise<string> {
    const path = join(folder, name);
    if (!existsSync(path)) await writeWhole(path, await make());

    return readFile(path, 'utf8');
  }

  await keep('accounts.key', newKey);
  const tokens = await keep('tokens.csv', () => `${randomBytes(32).toString('hex')},admin,admin,system:masters\n`);
  const server = await keep('server.pem', () => newServerPair(supervisor, openssl));

  const [token = ''] = tokens.split(',');
  const [ca = ''] = CERTIFICATE.exec(server) ?? [];
  if (token === '' || ca === '') {
    throw new Error(`a file in ${folder} is damaged; delete the folder to have new ones made`);
  }

  return { folder, serverFile: join(folder, 'server.pem'), ca, token };
}

function newKey(): string {
  return generateKeyPairSync('ec', { namedCurve: 'P-256' })
    .privateKey.export({ type: 'sec1', format: 'pem' })
    .toString();
}

async function newServerPair(supervisor: Supervisor, openssl: string): Promise<string> {
  const cwd = supervisor.folder('certificate');
  const key = newKey();
  await writeWhole(join(cwd, 'key'), key);

  await supervisor.run({
    name: 'openssl',
    command: openssl,
    args: [
      ...['req', '-x509', '-key', 'key', '-out', 'certificate', '-days', String(CERTIFICATE_DAYS)],
      ...['-subj', '/CN=okra-embedded', '-addext', `subjectAltName=IP:${LOOPBACK},DNS:localhost`],
    ],
    cwd,
  });

  return (await readFile(join(cwd, 'certificate'), 'utf8')) + key;
}
