# The chart replaces RELEASE with the matchers that select one release's series.
groups:
  - name: okra
    rules:
      - alert: OkraHasNoLeader
        # The second part is for when no replica can be scraped at all.
        expr: max by (namespace, job) (okra_leader{RELEASE}) == 0 or absent(okra_leader{RELEASE})
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No okrad is working
          description: >-
            Weights stay as they are, and a failing canary is not rolled back. Read the logs of okrad's pods in {{
            $labels.namespace }}.

      - alert: OkraWatchIsDown
        expr: count by (namespace, job, pod) (okra_watch_current{RELEASE} == 0)
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: okrad cannot watch its cluster
          description: The log and /readyz of {{ $labels.pod }} name the kinds and the cause.

      - alert: OkraCellIsStalled
        expr: max by (namespace, job) (okra_objects{RELEASE, controller="cell", state="stalled"}) > 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: A Cell needs a person
          description: Run `okractl get cells -A`, and read the message of each Cell that is not Healthy.

      - alert: OkraObjectsAreStalled
        expr: max by (namespace, job, controller) (okra_objects{RELEASE, controller!="cell", state="stalled"}) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Objects of the {{ $labels.controller }} controller are stalled
          description: Run `kubectl get okra -A`. Each object's message says what it needs.

      - alert: OkraReconcilesFail
        expr: sum by (namespace, job, controller) (rate(okra_reconciles_total{RELEASE, result="error"}[5m])) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: The {{ $labels.controller }} controller keeps failing
          description: The leader's log names the objects and the errors.

      - alert: OkraAwsDeniesCalls
        expr: sum by (namespace, job, action) (rate(okra_aws_calls_total{RELEASE, result="denied"}[5m])) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: AWS denies {{ $labels.action }} to okrad
          description: Allow it in the policy of okrad's IAM role, or renew okrad's credentials.

      - alert: OkraAwsIsSlow
        expr: >-
          sum by (namespace, job) (rate(okra_aws_calls_total{RELEASE, result=~"throttled|unavailable"}[5m])) / sum by
          (namespace, job) (rate(okra_aws_calls_total{RELEASE}[5m])) > 0.25
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: AWS throttles or fails over a quarter of okrad's calls
          description: Weights change late. Check AWS's health and what else uses the account, or raise syncPeriod.
