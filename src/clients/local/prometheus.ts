// A throwaway Prometheus that scrapes fast enough to judge a rollout of a few seconds.

import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { answersOk, freePort, LOOPBACK } from './loopback.ts';
import type { Supervisor } from './supervisor.ts';
import { toolPath } from './tools.ts';

/** Scrapes `/metrics` on each `host:port`, first after about 5 s. Resolves to its URL. */
export async function startPrometheus(
  supervisor: Supervisor,
  targets: string[],
  ruleFiles: string[] = [],
): Promise<string> {
  const folder = supervisor.folder('prometheus');
  const address = `${LOOPBACK}:${await freePort()}`;

  // A scrape may not take longer than the interval, and one that times out makes every series vanish until the next.
  const config = {
    global: { scrape_interval: '1s', evaluation_interval: '1s' },
    rule_files: ruleFiles,
    scrape_configs: [{ job_name: 'local', honor_labels: true, static_configs: [{ targets }] }],
  };
  await writeFile(join(folder, 'prometheus.yml'), JSON.stringify(config));

  const args = [
    `--config.file=${join(folder, 'prometheus.yml')}`,
    `--storage.tsdb.path=${join(folder, 'data')}`,
    `--web.listen-address=${address}`,
  ];

  const url = `http://${address}`;
  await supervisor.serve({ name: 'prometheus', command: toolPath('prometheus'), args }, () =>
    answersOk(`${url}/-/ready`),
  );
  return url;
}
