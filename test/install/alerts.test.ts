// The chart's monitoring, checked with the real Prometheus and against okrad's own metrics.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { registry } from '../../src/base/metrics.ts';
import { packageFile } from '../../src/clients/local/locations.ts';
import { serveHttp } from '../../src/clients/local/loopback.ts';
import { startPrometheus } from '../../src/clients/local/prometheus.ts';
import '../../src/daemon/daemon.ts';
import { renderChart } from '../../src/sandbox/chart.ts';
import { supervisor } from '../support/servers.ts';

let objects;
const find = (kind) => objects.find((object) => object.kind === kind);
const rules = () => find('PrometheusRule').spec.groups.flatMap((group) => group.rules);

const values = { serviceMonitor: { enabled: true, labels: { release: 'prometheus' } } };
const renderIn = (namespace) => renderChart({ name: 'okra', namespace, values });

beforeAll(async () => {
  objects = await renderIn('ops');
});

test("the ServiceMonitor leads through the Service to okrad's port", () => {
  const { selector, endpoints } = find('ServiceMonitor').spec;
  const service = find('Service');
  const pod = find('Deployment').spec.template;
  const { args, ports } = pod.spec.containers[0];

  const { targetPort } = service.spec.ports.find(({ name }) => name === endpoints[0].port);
  expect(service.metadata).toMatchObject({ name: 'okra-metrics', labels: selector.matchLabels });
  expect(pod.metadata.labels).toMatchObject(service.spec.selector);
  expect(find('Job').spec.template.metadata.labels).not.toMatchObject(service.spec.selector);
  expect(args).toContain(`--metrics-addr=:${ports.find(({ name }) => name === targetPort).containerPort}`);

  for (const kind of ['ServiceMonitor', 'PrometheusRule']) {
    expect(find(kind).metadata.labels.release).toBe('prometheus');
  }
});

/** What three releases export after `n` scrapes, by namespace. A fourth, `gone`, exports nothing. */
const exportsAt = (n) => ({
  quiet: [
    'okra_leader{pod="a"} 1',
    'okra_leader{pod="b"} 0',
    'okra_watch_current{pod="a",kind="Cell"} 1',
    'okra_objects{controller="cell",state="reconciling"} 3',
    'okra_objects{controller="cell",state="stalled"} 0',
    'okra_reconciles_total{controller="cell",result="error"} 5',
    `okra_reconciles_total{controller="cell",result="conflict"} ${n}`,
    `okra_aws_calls_total{action="eks:ListClusters",result="success"} ${9 * n}`,
    `okra_aws_calls_total{action="eks:ListClusters",result="throttled"} ${n}`,
  ],
  idle: ['okra_leader{pod="a"} 0', 'okra_leader{pod="b"} 0'],
  troubled: [
    'okra_leader{pod="a"} 1',
    'okra_watch_current{pod="a",kind="Cell"} 0',
    'okra_watch_current{pod="a",kind="Pause"} 0',
    'okra_objects{controller="cell",state="stalled"} 1',
    'okra_objects{controller="check",state="stalled"} 2',
    `okra_reconciles_total{controller="cell",result="error"} ${n}`,
    `okra_aws_calls_total{action="eks:ListClusters",result="denied"} ${n}`,
    `okra_aws_calls_total{action="eks:ListClusters",result="throttled"} ${n}`,
  ],
});

test('Prometheus loads the rules, and each holds for its own trouble in its own release', async () => {
  let scrapes = 0;
  const exporter = await serveHttp(supervisor(), () => {
    const lines = Object.entries(exportsAt(++scrapes)).flatMap(([namespace, series]) =>
      series.map((line) => line.replace('{', `{namespace="${namespace}",job="okra-metrics",`)),
    );
    return { status: 200, body: `${lines.join('\n')}\n` };
  });

  const folder = supervisor().folder('rules');
  for (const namespace of ['quiet', 'idle', 'troubled', 'gone']) {
    const { spec } = (await renderIn(namespace)).find(({ kind }) => kind === 'PrometheusRule');
    writeFileSync(join(folder, `${namespace}.json`), JSON.stringify(spec));
  }

  const url = await startPrometheus(supervisor(), [`127.0.0.1:${exporter.port}`], [join(folder, '*.json')]);

  // These include the alerts that still wait out their `for`.
  async function active() {
    const { data } = await (await fetch(`${url}/api/v1/alerts`)).json();
    return data.alerts.map(({ labels, annotations }) => `${labels.namespace}: ${annotations.summary}`).sort();
  }

  await expect
    .poll(active)
    .toEqual([
      'gone: No okrad is working',
      'idle: No okrad is working',
      'troubled: A Cell needs a person',
      'troubled: AWS denies eks:ListClusters to okrad',
      "troubled: AWS throttles or fails over a quarter of okrad's calls",
      'troubled: Objects of the check controller are stalled',
      'troubled: The cell controller keeps failing',
      'troubled: okrad cannot watch its cluster',
    ]);
});

test('every metric and label that an alert names is one that okrad has', () => {
  for (const { alert, expr } of rules()) {
    const selectors = [...expr.matchAll(/(\w+)\{(.*?)\}/g)];
    const grouping = /by \((.*?)\)/.exec(expr)[1].split(', ');
    expect(selectors, alert).not.toEqual([]);

    for (const [, name, matchers] of selectors) {
      const metric = registry.getSingleMetric(name);
      const used = [...grouping, ...matchers.match(/\w+(?=[=!])/g)];

      expect(metric, name).toBeDefined();
      expect([...metric.labelNames, 'namespace', 'job', 'pod'], alert).toEqual(expect.arrayContaining(used));
    }
  }
});

test('docs/install.md lists the alerts, with their severities and delays', () => {
  const rows = readFileSync(packageFile('docs/install.md'), 'utf8').matchAll(
    /^\| `(Okra\w+)` +\| (\w+) +\| (\d+) min/gm,
  );

  expect([...rows].map(([, alert, severity, minutes]) => [alert, severity, `${minutes}m`])).toEqual(
    rules().map((rule) => [rule.alert, rule.labels.severity, rule.for]),
  );
});
