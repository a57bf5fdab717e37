{{- if .Values.serviceMonitor.enabled }}
{{- $labels := merge (dict) (.Values.serviceMonitor.labels | default dict) (include "okra.labels" . | fromYaml) }}
{{- $metadata := dict "name" (include "okra.fullname" .) "namespace" .Release.Namespace "labels" $labels }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata: {{- toYaml $metadata | nindent 2 }}
spec:
  selector:
    matchLabels: {{- include "okra.selector" . | nindent 6 }}
  endpoints:
    - { port: metrics, path: /metrics, interval: {{ .Values.serviceMonitor.interval }} }
{{- if .Values.serviceMonitor.alerts }}
{{- /* The Prometheus Operator names the job after the Service. */}}
{{- $release := printf "namespace=%q, job=%q" .Release.Namespace (include "okra.shortName" (list . "metrics")) }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata: {{- toYaml $metadata | nindent 2 }}
spec: {{- .Files.Get "files/alerts.yaml" | replace "RELEASE" $release | fromYaml | toYaml | nindent 2 }}
{{- end }}
{{- end }}
