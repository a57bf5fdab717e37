{{- /*
`okra install` applies the CRDs, under an account that exists only while it runs. Helm's own ways fall short: it never
upgrades what is in crds/, Helm 4 fails on such a CRD if another version is there, and a template cannot tell whose an
existing CRD is when Argo CD renders it.
*/}}
{{- if .Values.crds.install }}
{{- $name := include "okra.shortName" (list . "crds") }}
{{- $hook := dict "helm.sh/hook" "pre-install,pre-upgrade" "helm.sh/hook-delete-policy" "before-hook-creation,hook-succeeded" }}
{{- $beforeTheJob := merge (dict "helm.sh/hook-weight" "-1") $hook }}
{{- $rules := .Files.Get "files/rules.yaml" | fromYaml }}
apiVersion: v1
kind: ServiceAccount
metadata:
  name: {{ $name }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "okra.labels" . | nindent 4 }}
  annotations: {{- toYaml $beforeTheJob | nindent 4 }}
{{- include "okra.grant" (dict "root" . "name" $name "account" $name "rules" $rules.crdJob "annotations" $beforeTheJob) }}
---
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ $name }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "okra.labels" . | nindent 4 }}
  annotations: {{- toYaml $hook | nindent 4 }}
spec:
  backoffLimit: 2
  template:
    metadata:
      {{- /* Not okrad's name, or its Service and its disruption budget would select this pod. */}}
      {{- $labels := dict "app.kubernetes.io/name" $name "app.kubernetes.io/instance" .Release.Name }}
      labels: {{- merge $labels (.Values.podLabels | default dict) | toYaml | nindent 8 }}
    spec:
      serviceAccountName: {{ $name }}
      restartPolicy: Never
      {{- include "okra.pod" . | nindent 6 }}
      {{- with (.Values.affinity).nodeAffinity }}
      affinity:
        nodeAffinity: {{- toYaml . | nindent 10 }}
      {{- end }}
      containers:
        - name: install
          command: [okra, install]
          {{- include "okra.container" . | nindent 10 }}
          terminationMessagePolicy: FallbackToLogsOnError
{{- end }}
