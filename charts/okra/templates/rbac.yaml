{{- if .Values.rbac.create }}
{{- $name := include "okra.fullname" . }}
{{- $rules := .Files.Get "files/rules.yaml" | fromYaml }}
{{- $okrad := dict "root" . "account" (include "okra.serviceAccount" .) "name" (print $name "-manager") }}

{{- if .Values.watchNamespace }}
{{- include "okra.grant" (merge (dict "rules" $rules.clusterWide) $okrad) }}
{{- range list .Values.watchNamespace .Values.controlNamespace | uniq }}
{{- include "okra.grant" (merge (dict "rules" $rules.namespaced "namespace" .) $okrad) }}
{{- end }}
{{- else }}
{{- include "okra.grant" (merge (dict "rules" (concat $rules.clusterWide $rules.namespaced)) $okrad) }}
{{- end }}

{{- $lease := dict "name" (print $name "-leader-election") "rules" $rules.lease "namespace" .Release.Namespace }}
{{- include "okra.grant" (merge $lease $okrad) }}

{{- /* For people. Nobody is bound to them. */}}
{{- range $role, $granted := $rules.people }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: {{ $name }}-{{ $role }}
  labels: {{- include "okra.labels" $ | nindent 4 }}
rules: {{- toYaml $granted | nindent 2 }}
{{- end }}
{{- end }}
