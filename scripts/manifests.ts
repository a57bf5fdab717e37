// `npm run manifests`: brings the generated parts of charts/okra and config/ up to date.

import { rmSync, writeFileSync } from 'node:fs';
import { packageFile } from '../src/clients/local/locations.ts';
import { Supervisor } from '../src/clients/local/supervisor.ts';
import { installTools } from '../src/clients/local/tools.ts';
import { filesFromChart, filesFromCode, obsoleteFiles, type Files } from './manifest-files.ts';

function write(files: Files): void {
  for (const [path, text] of files) writeFileSync(packageFile(path), text);
}

const supervisor = new Supervisor();
await installTools(supervisor, console.error).finally(() => supervisor.stop());

const fromCode = filesFromCode();
for (const path of obsoleteFiles(fromCode)) rmSync(packageFile(path));

write(fromCode);
write(await filesFromChart());
