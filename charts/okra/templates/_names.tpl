{{/*
Names and labels. They come out as in mumoshu/okra's chart, so that its releases can be upgraded: a Deployment's
selector cannot change, and an IAM role trusts a ServiceAccount by name.
*/}}

{{- define "okra.name" -}}
{{ .Values.nameOverride | default .Chart.Name | trunc 63 | trimSuffix "-" }}
{{- end }}

{{- define "okra.fullname" -}}
{{- $name := include "okra.name" . }}
{{- $usual := contains $name .Release.Name | ternary .Release.Name (print .Release.Name "-" $name) }}
{{- .Values.fullnameOverride | default $usual | trunc 63 | trimSuffix "-" }}
{{- end }}

{{/* Takes the context and a suffix. The names of Services and Jobs may have only 63 characters. */}}
{{- define "okra.shortName" -}}
{{- $suffix := last . }}
{{- include "okra.fullname" (first .) | trunc (sub 62 (len $suffix) | int) | trimSuffix "-" }}-{{ $suffix }}
{{- end }}

{{- define "okra.serviceAccount" -}}
{{- $usual := .Values.serviceAccount.create | ternary (include "okra.fullname" .) "default" }}
{{- .Values.serviceAccount.name | default $usual }}
{{- end }}

{{- define "okra.selector" -}}
app.kubernetes.io/name: {{ include "okra.name" . | quote }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "okra.labels" -}}
{{ include "okra.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ print .Chart.Name "-" .Chart.Version | replace "+" "_" }}
{{- end }}
